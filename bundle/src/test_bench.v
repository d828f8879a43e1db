//
// It ends with a line that starts with PASS, or with one that starts with FAIL and an error status.
// It reads @MODULE@_tb.hex from sim/ or from the working folder; +vectors=FILE names another
// place. +vcd=FILE writes a waveform.

`timescale 1ns / 1ps
`default_nettype none
// The fields of a word are wider than the ports that they go to.
/* verilator lint_off WIDTH */

module @MODULE@_tb;
    localparam WORDS = @WORDS@, HIGH_BITS = @HIGH_BITS@, LOW_BITS = @LOW_BITS@;
    localparam TWO_CLOCKS = @TWO_CLOCKS@, HAS_USER = @HAS_USER@, KEEP_BITS = @KEEP_BITS@;
    localparam RESET_CLOCKS = TWO_CLOCKS ? 16 : 4;
    // The kinds of word, which the head of the vectors explains.
    localparam BEAT = 1, LAST_BEAT = 2, WAIT = 3, SET = 4, RESET = 5, PACE = 6, PATIENCE = 7,
        FINISH = 8, STATUS = 9, END = 10, ANY_USER = 11, SILENCE = 12, ANYTHING = 13;

    reg [HIGH_BITS + LOW_BITS + 3:0] vectors [0:WORDS - 1];
    integer run = 0, cycle = 0, beats = 0;

    wire m_aclk, m_axis_tready;
    @NETS@

    @MODULE@ core (
        @CONNECTIONS@
    );

    // An output side with a clock of its own is slower in even runs, and faster in odd ones.
    reg other_clock = 0, other_resetn = 0;
    initial forever #5 aclk = !aclk;
    initial if (TWO_CLOCKS) begin
        #0.1;
        forever begin
            if (run % 2 == 1) #3.5;
            else #6.5;
            other_clock = !other_clock;
        end
    end
    always @(posedge other_clock) other_resetn <= aresetn;
    assign m_aclk = TWO_CLOCKS ? other_clock : aclk;
    wire running = aresetn && (other_resetn || !TWO_CLOCKS);

    task fail(input [8 * 64:1] what);
        begin
            $display("FAIL: @MODULE@, run %0d, clock %0d: %0s", run, cycle, what);
`ifdef __ICARUS__
            $fatal(1);
`else
            $stop;
`endif
            $finish;
        end
    endtask

    task check(input [8 * 32:1] port, input [63:0] found, input [63:0] wanted);
        if (found !== wanted) begin
            $display("%0s is %0h, and should be %0h", port, found, wanted);
            fail("an output is wrong");
        end
    endtask

    // The same stalls in every simulator.
    function [31:0] xorshift(input [31:0] state);
        begin
            xorshift = state ^ (state << 13);
            xorshift = xorshift ^ (xorshift >> 17);
            xorshift = xorshift ^ (xorshift << 5);
        end
    endfunction

    // The consumer. It checks every beat, and that a beat stays until it is taken.
    integer first_expected = 0, expected_at = 0, sink_pace = 0, sink_phase = 0;
    reg [31:0] sink_random = 32'h1acffc1d;
    reg waiting = 0;
    wire [HIGH_BITS - 1:0] expected_user;
    wire [LOW_BITS - 1:0] expected_data;
    wire [3:0] expected_kind;
    assign {expected_user, expected_data, expected_kind} = vectors[expected_at];
    assign m_axis_tready = running && expected_kind != ANYTHING
        && (sink_pace > 100 ? sink_phase == sink_pace - 101 : sink_random % 100 < sink_pace);

    always @(posedge m_aclk) begin
        sink_random <= xorshift(sink_random);
        sink_phase <= running && sink_phase < sink_pace - 101 ? sink_phase + 1 : 0;
        waiting <= 0;
        if (!running) begin
            expected_at <= first_expected;
        end else if (m_axis_tvalid !== 0) begin
            check("m_axis_tvalid", m_axis_tvalid, expected_kind != SILENCE);
            if (expected_kind != ANYTHING) begin
                check("m_axis_tdata", m_axis_tdata, expected_data);
                check("m_axis_tlast", m_axis_tlast, expected_kind == LAST_BEAT);
                if (HAS_USER && expected_kind != ANY_USER)
                    check("m_axis_tuser", m_axis_tuser, expected_user >> KEEP_BITS);
                if (KEEP_BITS > 0)
                    check("m_axis_tkeep", m_axis_tkeep, expected_user % (1 << KEEP_BITS));
            end
            waiting <= !m_axis_tready;
            if (m_axis_tready) begin
                expected_at <= expected_at + 1;
                beats <= beats + 1;
            end
        end else if (waiting) begin
            fail("a beat was withdrawn before it was taken");
        end
    end

    // The producer. It changes the inputs at the falling edge.
    integer at, file, source_pace = 0, patience = 0, silence = 0, beats_seen = 0;
    reg [31:0] source_random = 32'h352ef853;
    reg [HIGH_BITS - 1:0] high;
    reg [LOW_BITS - 1:0] low;
    reg [3:0] kind;
    reg [8 * 256:1] path;
    reg taken = 0;

    always @(posedge aclk) begin
        cycle <= cycle + 1;
        taken <= s_axis_tvalid && s_axis_tready;
        if (aresetn && ^{@LEVELS@} === 1'bx)
            fail("an output is unknown");
    end

    task next_clock;
        begin
            @(negedge aclk);
            source_random = xorshift(source_random);
        end
    endtask

    // A clock in which only the core is waited for.
    task await_core;
        begin
            next_clock;
            silence = taken || beats != beats_seen ? 0 : silence + 1;
            beats_seen = beats;
            if (silence > patience) fail("the core hangs, or its output ends early");
        end
    endtask

    task offer;
        begin
            while (source_random % 100 >= source_pace) next_clock;
            {s_axis_tvalid, s_axis_tlast} = {1'b1, kind == LAST_BEAT};
            s_axis_tdata = low;
            @BESIDE@ = high;
            await_core;
            while (!taken) await_core;
            // Between beats the wires carry nothing that a core may use.
            {s_axis_tvalid, s_axis_tlast} = {1'b0, source_random[20]};
            s_axis_tdata = {LOW_BITS{1'bx}};
        end
    endtask

    task reset;
        begin
            run = run + 1;
            first_expected = low;
            silence = 0;
            aresetn = 0;@CLEAR@
            repeat (RESET_CLOCKS) next_clock;
            aresetn = 1;
        end
    endtask

    task set_port;
        case (low)@SET@
            default: fail("the vectors set a port that the core lacks");
        endcase
    endtask

    task check_port;
        case (low)@STATUS@
            default: fail("the vectors check a port that the core lacks");
        endcase
    endtask

    initial begin
        if ($value$plusargs("vcd=%s", path)) begin
            $dumpfile(path);
            $dumpvars;
        end
        if (!$value$plusargs("vectors=%s", path)) begin
            path = "sim/@MODULE@_tb.hex";
            file = $fopen(path, "r");
            if (file == 0) path = "@MODULE@_tb.hex";
            else $fclose(file);
        end
        $readmemh(path, vectors);
        if (vectors[0][3:0] !== RESET || vectors[WORDS - 1] !== END)
            fail("the vectors are missing or not this core's; give +vectors=FILE");

        next_clock;
        for (at = vectors[0] >> 4; at < WORDS - 1; at = at + 1) begin
            {high, low, kind} = vectors[at];
            case (kind)
                BEAT, LAST_BEAT: offer;
                WAIT: repeat (low) next_clock;
                SET: set_port;
                RESET: reset;
                PACE: {source_pace, sink_pace} = {high[31:0], low[31:0]};
                PATIENCE: patience = low;
                FINISH: begin
                    while (expected_kind != SILENCE && expected_kind != ANYTHING) await_core;
                    repeat (low) next_clock;
                end
                STATUS: check_port;
                default: fail("the vectors are damaged");
            endcase
        end
        $display("PASS: @MODULE@, %0d runs, %0d clocks, %0d beats checked", run, cycle, beats);
        $finish;
    end
endmodule

/* verilator lint_on WIDTH */
`default_nettype wire
