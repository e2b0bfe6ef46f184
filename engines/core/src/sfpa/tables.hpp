// SFPA at 2^c instead of 4^c.
//
// By the paper's Theorem 6.8, a squarefree polynomial is a function on {0,1}^X. Stored as its
// table of values, a product is pointwise and a substitution is Lemma 6.5. Nothing is subtracted.
#pragma once

#include <cstddef>

#include "circuit.hpp"
#include "control.hpp"

namespace ftbench {

double sfpa_by_tables(const Circuit& circuit, std::size_t memory, Control& control);

}  // namespace ftbench
