// Follows harness.cpp, and reaches into the Verilated core: its public variables and its whole state.

#include "verilated_syms.h"

namespace {

Vcore& coreOf(void* handle) { return static_cast<Harness*>(handle)->core; }

}  // namespace

extern "C" {

using Visit = void (*)(void* list, const char* scope, const char* name, int bits, void* data);

void core_registers(void* handle, Visit visit, void* list) {
    for (const auto& scope : *coreOf(handle).contextp()->scopeNameMap()) {
        if (!scope.second->varsp()) continue;
        for (const auto& entry : *scope.second->varsp()) {
            const VerilatedVar& variable = entry.second;
            visit(list, scope.first, entry.first, variable.packed().elements(), variable.datap());
        }
    }
}

// Verilator keeps every register, memory and wire of a core in this one object.
void* core_state(void* handle, size_t* bytes) {
    *bytes = sizeof(Vcore__Syms);
    return coreOf(handle).rootp->vlSymsp;
}

// Works out every wire again, after a register was written from outside.
void core_settle(void* handle) { Vcore___024root___eval_settle(coreOf(handle).rootp); }

// One whole clock, without the bookkeeping that `eval` does for threads and traces.
void core_clock(void* handle, uint64_t* pins) {
    Vcore& core = coreOf(handle);
    core.aresetn = true;
    APPLY_PINS
    core.aclk = false;
    Vcore___024root___eval(core.rootp);
    SAMPLE_PINS
    core.aclk = true;
    Vcore___024root___eval(core.rootp);
}

}
