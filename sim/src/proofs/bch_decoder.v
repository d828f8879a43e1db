// The BCH decoder accepts a codeword, corrects a codeblock that is one bit away from a codeword
// unless it only detects, and rejects every other (CCSDS 230.1-G-1, 6.5).
//
// The core is reset from any state and then given two codeblocks of any soft symbols, back to back.
module proof (
    input wire aclk,
    input wire [8*`WIDTH-1:0] symbols,
    output wire broken
);
    localparam BITS = `BITS, OCTETS = BITS / 8 - 1, LAST_CLOCK = `CLOCKS - 1;
    localparam [7:0] GENERATOR = `GENERATOR, HAMMING_GENERATOR = `HAMMING_GENERATOR;

    function [6:0] times_x(input [6:0] value);
        times_x = {value[5:0], 1'b0} ^ GENERATOR[6:0] & {7{value[6]}};
    endfunction

    reg [7:0] clock = 0, taken = 0;
    reg [3:0] octets = 0;
    reg [BITS-1:0] codeblock = 0;
    wire aresetn = clock >= 4;
    wire valid = aresetn && taken < 2 * BITS;
    wire ready, out_valid, out_last;
    wire [7:0] out_data;
    wire [3:0] out_user;

    // What the standard makes of `codeblock`, from its remainder by g(x).
    reg [6:0] remainder, power;
    reg [BITS-1:0] error;
    integer i;
    always @* begin
        remainder = 0;
        for (i = BITS - 1; i > 0; i = i - 1) remainder = times_x(remainder) ^ {6'h0, codeblock[i] ^ (i < 8)};
        power = 1;
        error = 0;
        for (i = 1; i < BITS; i = i + 1) begin
            error[i] = `CORRECTS && !(`AUGMENTED && codeblock[0]) && remainder == power;
            power = times_x(power);
        end
    end
    wire [3:0] verdict = {
        remainder != 0 && remainder != HAMMING_GENERATOR[6:0], ^remainder, |error, remainder != 0 && error == 0
    };

    reg [BITS-1:0] expected = 0;
    reg [3:0] expected_user = 0;
    reg complete = 0;
    integer lane;
    always @(posedge aclk) begin
        clock <= clock + 1;
        complete <= valid && ready && (taken == BITS - `WIDTH || taken == 2 * BITS - `WIDTH);
        if (valid && ready) begin
            taken <= taken + `WIDTH;
            codeblock <= codeblock << `WIDTH;
            for (lane = 0; lane < `WIDTH; lane = lane + 1) begin
                codeblock[`WIDTH-1-lane] <= $signed(symbols[8*lane+:8]) > 0;
            end
        end
        if (aresetn && out_valid) {expected, octets} <= {expected << 8, octets + 4'h1};
        if (complete) {expected, expected_user} <= {codeblock ^ error, verdict};
    end

    `CORE core (
        .aclk(aclk),
        .aresetn(aresetn),
        .s_axis_tdata(symbols),
        .s_axis_tvalid(valid),
        .s_axis_tready(ready),
        .s_axis_tlast(1'b0),
        .m_axis_tdata(out_data),
        .m_axis_tvalid(out_valid),
        .m_axis_tready(1'b1),
        .m_axis_tlast(out_last),
        .m_axis_tuser(out_user)
    );
    wire is_last = octets == OCTETS - 1 || octets == 2 * OCTETS - 1;
    wire is_right = {out_data, out_user, out_last} == {expected[BITS-1-:8], expected_user, is_last};
    assign broken = aresetn && out_valid && !is_right || clock == LAST_CLOCK && octets != 2 * OCTETS;
endmodule
