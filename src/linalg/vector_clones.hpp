// Marks a function to be compiled once for each width of vector instructions.
#pragma once

// The loader picks the clone for the processor at hand. Neither fuses multiplications, so both round alike.
#if defined(__x86_64__) && !defined(__clang__)
#define PHSTUDY_VECTOR_CLONES __attribute__((target_clones("avx2", "default")))
#else
#define PHSTUDY_VECTOR_CLONES
#endif
