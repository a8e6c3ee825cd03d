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

// With the bit instructions that came with it, and a system that saves its registers.
inline bool has_avx2() {
  unsigned a, b, c, d;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE) || !(c & bit_POPCNT)) return false;
  asm("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
  return (a & 6) == 6 && __get_cpuid_count(7, 0, &a, &b, &c, &d) && b & bit_AVX2 && b & bit_BMI;
}

}  // namespace rmra
#endif
