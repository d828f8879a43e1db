// Follows harness.cpp, and lists the public variables of the Verilated core.

#include "verilated_syms.h"

extern "C" {

// `words` is 1 for a register.
using Visit = void (*)(void* list, const char* scope, const char* name, int bits, int words,
                       void* data, size_t bytes);

void core_variables(void* handle, Visit visit, void* list) {
    for (const auto& scope : *static_cast<Harness*>(handle)->context.scopeNameMap()) {
        if (!scope.second->varsp()) continue;
        for (const auto& entry : *scope.second->varsp()) {
            const VerilatedVar& variable = entry.second;
            const int words = variable.udims() == 0 ? 1 : variable.elements(1);
            visit(list, scope.first, entry.first, variable.elements(0), words, variable.datap(),
                  variable.totalSize());
        }
    }
}

// One whole clock. Verilator works every wire out again, since a public variable may have changed.
void core_clock(void* handle, Pin* pins) {
    core_apply(handle, false, pins);
    core_sample(handle, pins);
    core_edge(handle);
}

}
