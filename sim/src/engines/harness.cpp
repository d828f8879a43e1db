// The C interface to a Verilated core. pins.h defines APPLY_PINS and SAMPLE_PINS for its ports.

#include "Vcore.h"
#include "pins.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

using Pin = unsigned __int128;

namespace {

// Verilator keeps a port of more than 64 bits as words of 32.
template <typename Port>
void put(Port& port, Pin value) {
    port = value;
}

template <std::size_t Words>
void put(VlWide<Words>& port, Pin value) {
    for (std::size_t word = 0; word < Words; ++word) port[word] = value >> 32 * word;
}

Pin get(uint64_t port) { return port; }

template <std::size_t Words>
Pin get(const VlWide<Words>& port) {
    Pin value = 0;
    for (std::size_t word = 0; word < Words; ++word) value |= Pin{port[word]} << 32 * word;
    return value;
}

// A core with a second clock gets the same on both; the compiler picks the function that fits.
template <typename Core>
auto tieOutputClock(Core& core, bool level, int) -> decltype(void(core.m_aclk)) {
    core.m_aclk = level;
}

template <typename Core>
void tieOutputClock(const Core&, bool, long) {}

class Harness {
public:
    explicit Harness(const char* waveform) : core{start(context, *waveform != '\0')} {
#if VM_TRACE
        core.trace(&trace, 99);
        trace.open(waveform);
#endif
    }

    ~Harness() {
        Verilated::threadContextp(&context);
        core.final();
    }

    // Half a period of a 100 MHz clock, in picoseconds.
    void halfClock(bool level) {
        Verilated::threadContextp(&context);
        core.aclk = level;
        tieOutputClock(core, level, 0);
        core.eval();
#if VM_TRACE
        trace.dump(context.time());
        context.timeInc(5000);
#endif
    }

    VerilatedContext context;
    Vcore core;

private:
    // Every register and memory starts from a random value, the same on each run.
    static VerilatedContext* start(VerilatedContext& context, bool traced) {
        context.threads(1);
        context.randReset(2);
        context.randSeed(1);
        context.traceEverOn(traced);
        return &context;
    }

#if VM_TRACE
    VerilatedVcdC trace;
#endif
};

}  // namespace

extern "C" {

void* core_open(const char* waveform) { return new Harness{waveform}; }

void core_apply(void* handle, bool reset, const Pin* pins) {
    auto* harness = static_cast<Harness*>(handle);
    Vcore& core = harness->core;
    core.aresetn = !reset;
    APPLY_PINS
    harness->halfClock(false);
}

void core_sample(void* handle, Pin* pins) {
    const Vcore& core = static_cast<Harness*>(handle)->core;
    SAMPLE_PINS
}

void core_edge(void* handle) { static_cast<Harness*>(handle)->halfClock(true); }

void core_close(void* handle) { delete static_cast<Harness*>(handle); }

}
