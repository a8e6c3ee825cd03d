// What an x86 processor can do. CPUID is asked directly, since not every compiler's runtime has
// __builtin_cpu_supports.
#pragma once

#ifdef RMRA_X86_64
#include <cpuid.h>

namespace rmra {

inline bool has_ssse3() {
  unsigned a, b, c, d;
  return __get_cpuid(1, &a, &b, &c, &d) && c & bit_SSSE3;
}

// Whether the system saves these groups of registers, and the processor has these features, which
// are bits of EBX in leaf 7. The bit instructions that came with AVX2 are always asked for.
inline bool has_vectors(unsigned registers, unsigned features) {
  unsigned a, b, c, d;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE) || !(c & bit_POPCNT)) return false;
  asm("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
  features |= bit_AVX2 | bit_BMI;
  return (a & registers) == registers && __get_cpuid_count(7, 0, &a, &b, &c, &d) &&
         (b & features) == features;
}

inline bool has_avx2() { return has_vectors(0x06, 0); }
inline bool has_avx512() { return has_vectors(0xe6, bit_AVX512F | bit_AVX512BW | bit_AVX512VL); }

}  // namespace rmra
#endif
