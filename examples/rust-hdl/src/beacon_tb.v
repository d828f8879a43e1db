// Compares the beacon's first two frames with the golden model's symbols.
`timescale 1ns / 1ps
module beacon_tb;
    localparam SYMBOLS = 1664;

    reg clock = 0;
    reg expected [0:SYMBOLS - 1];
    integer count = 0;
    wire symbol, strobe;

    top beacon (.clock(clock), .symbol(symbol), .strobe(strobe), .leds());

    always #5 clock = !clock;

    always @(posedge clock) if (strobe) begin
        if (symbol !== expected[count]) $fatal(1, "FAIL: symbol %0d is %b", count, symbol);
        count = count + 1;
        if (count == SYMBOLS) begin
            $display("PASS");
            $finish;
        end
    end

    initial begin
        $readmemb("beacon_tb.mem", expected);
        #200000 $fatal(1, "FAIL: only %0d symbols came", count);
    end
endmodule
