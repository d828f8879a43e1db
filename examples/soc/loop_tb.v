// Sends frames through either example's top.v under random stalls, and then uses its bus.
// The design gets no reset: the cores' wrappers make their own at power-up.
`timescale 1ns / 1ps
module loop_tb;
    localparam FRAMES = 3, FRAME_BYTES = 16;
    // The receiver's registers `good_frames` and `irq_enable`; its datasheet has the map.
    parameter [31:0] COUNTER_AT = 32'h3000_0024, WRITABLE_AT = 32'h3000_000C;

    reg clk = 0, offers = 1, takes = 0, cycle = 0, writes = 0;
    reg [31:0] address = 0, word = 0;
    integer sent = 0, received = 0;
    wire sent_ready, received_valid, ack;
    wire [8:0] received_beat;
    wire [31:0] read;
    // The receiver holds a frame until it has seen the marker behind it, so one more is sent.
    wire sent_valid = offers && sent < (FRAMES + 1) * FRAME_BYTES;

    // `last` above the byte.
    function [8:0] beat(input integer index);
        beat = {index % FRAME_BYTES == FRAME_BYTES - 1, index[7:0] * 8'd37};
    endfunction

    top loop (
        .clk(clk), .rst(1'b0),
        .sent__valid(sent_valid), .sent__ready(sent_ready), .sent__payload(beat(sent)),
        .received__valid(received_valid), .received__ready(takes),
        .received__payload(received_beat),
        .wb__cyc(cycle), .wb__stb(cycle), .wb__we(writes), .wb__adr(address), .wb__sel(4'hF),
        .wb__dat_w(word), .wb__dat_r(read), .wb__ack(ack)
    );

    always #5 clk = !clk;

    always @(posedge clk) begin
        if (^{sent_ready, received_valid} === 1'bx) $fatal(1, "FAIL: a handshake is unknown");
        if (sent_valid && sent_ready) sent <= sent + 1;
        if (!sent_valid || sent_ready) offers <= $random;
        takes <= $random;
        if (received_valid && takes) begin
            if (received_beat !== beat(received)) $fatal(1, "FAIL: byte %0d is wrong", received);
            received <= received + 1;
        end
    end

    task access(input is_write, input [31:0] at, input [31:0] value);
        begin
            @(posedge clk) {cycle, writes, address, word} <= {1'b1, is_write, at, value};
            @(posedge clk) while (ack !== 1) @(posedge clk);
            if (!is_write && read !== value) $fatal(1, "FAIL: %h holds %0d", at, read);
            cycle <= 0;
        end
    endtask

    initial begin
        wait (received == FRAMES * FRAME_BYTES) #100;
        access(0, COUNTER_AT, FRAMES);
        access(1, WRITABLE_AT, 2);
        access(0, WRITABLE_AT, 2);
        $display("PASS");
        $finish;
    end

    initial #1000000 $fatal(1, "FAIL: it stopped after %0d bytes", received);
endmodule
