// The Golay decoder gives the nearest codeword's word and its distance if that is three or less,
// and otherwise marks the word bad and leaves it as it came (IRIG 106 appendix 7-A, A.3).
//
// The core starts from any state, and any other beats may come before and after this one.
module proof (
    input wire aclk,
    // Every 24-bit input is one such pair.
    input wire [11:0] syndrome,
    input wire [11:0] data,
    input wire valid,
    input wire last,
    output wire broken
);
    // The parity of each data bit alone, the top bit first (A.2).
    localparam [143:0] PARITY_ROWS = `PARITY_ROWS;
    // A 1 for the syndrome of each pattern of up to three errors.
    localparam [4095:0] CORRECTABLE = `CORRECTABLE;
    localparam SENT = 1, DUE = `CLOCKS - 1;

    function [23:0] codeword(input [11:0] word);
        integer i;
        begin
            codeword = {word, 12'h0};
            for (i = 0; i < 12; i = i + 1) begin
                codeword[11:0] = codeword[11:0] ^ PARITY_ROWS[12*i+:12] & {12{word[i]}};
            end
        end
    endfunction

    function [4:0] weight(input [23:0] bits);
        integer i;
        begin
            weight = 0;
            for (i = 0; i < 24; i = i + 1) weight = weight + {4'h0, bits[i]};
        end
    endfunction

    wire [23:0] received = codeword(data) ^ {12'h0, syndrome};
    reg [3:0] clock = 0;
    reg [23:0] sent = 0;
    reg correctable = 0, was_last = 0;
    always @(posedge aclk) begin
        clock <= clock + 1;
        if (clock == SENT) {sent, correctable, was_last} <= {received, CORRECTABLE[syndrome], last};
    end

    wire ready, out_valid, out_last, bad;
    wire [11:0] word;
    wire [1:0] errors;
    `CORE core (
        .aclk(aclk),
        .aresetn(1'b1),
        .s_axis_tdata(received),
        .s_axis_tvalid(valid || clock == SENT),
        .s_axis_tready(ready),
        .s_axis_tlast(last),
        .m_axis_tdata(word),
        .m_axis_tvalid(out_valid),
        .m_axis_tready(1'b1),
        .m_axis_tlast(out_last),
        .m_axis_tuser({errors, bad})
    );
    wire is_right = correctable ? !bad && weight(codeword(word) ^ sent) == {3'h0, errors}
                                : bad && errors == 0 && word == sent[23:12];
    assign broken = clock == SENT && !ready
        || clock == DUE && !(out_valid && out_last == was_last && is_right);
endmodule
