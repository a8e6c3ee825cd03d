// The Python binding, and the choice of code path. rmra/_kernel.pyi describes the arguments.
#include <nanobind/nanobind.h>

#include <cstring>
#include <vector>

#include "step.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace {

using Path = rmra::Outcome (*)(const rmra::Step&);

Path avx2_if_usable() {
#ifdef RMRA_AVX2
  // LZCNT is used too. Not every compiler can ask for it, and every processor with BMI2 has it.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
      __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt")) {
    return rmra::step_avx2;
  }
#endif
  return nullptr;
}

void require(bool condition, const char* complaint) {
  if (!condition) throw nb::value_error(complaint);
}

const std::uint8_t* view(const nb::bytes& bytes) {
  return static_cast<const std::uint8_t*>(bytes.data());
}

nb::tuple step(const char* path_name, int sensors, nb::bytes sites, nb::bytes required,
               nb::bytes allowed, nb::bytes prices, int budget, nb::bytes cursor,
               std::uint64_t max_nodes, int max_arrays) {
  const Path path = std::strcmp(path_name, "portable") == 0 ? rmra::step_portable
                    : std::strcmp(path_name, "avx2") == 0   ? avx2_if_usable()
                                                            : nullptr;
  const std::size_t size = sites.size();
  require(path, "no such code path on this processor");
  require(size >= 2 && size <= rmra::kMaxAperture + 1, "the aperture is out of range");
  require(required.size() == size && allowed.size() == size && prices.size() == size,
          "the tables differ in length");
  require(sensors >= 2 && std::size_t(sensors) <= size, "the sensors do not fit");
  require(max_arrays >= 1 && max_arrays <= 1 << 20, "max_arrays is out of range");
  require(cursor.size() <= size, "the cursor is too long");
  for (std::size_t i = 0; i < cursor.size(); ++i) {
    require(view(cursor)[i] < size && view(sites)[view(cursor)[i]] == rmra::kFree,
            "the cursor is not on free sites");
  }

  std::vector<std::uint8_t> arrays(max_arrays * sensors);
  rmra::Outcome outcome;
  {
    const rmra::Step step{
        sensors, int(size) - 1, view(sites),        view(required), view(allowed), view(prices),
        budget,  view(cursor),  int(cursor.size()), max_nodes,      max_arrays,    arrays.data()};
    nb::gil_scoped_release others_may_run;
    outcome = path(step);
  }
  return nb::make_tuple(outcome.nodes, nb::bytes(arrays.data(), outcome.arrays * sensors),
                        nb::bytes(outcome.cursor, outcome.cursor_length));
}

}  // namespace

NB_MODULE(_kernel, module) {
  module.attr("VERSION") = rmra::kKernelVersion;
  module.attr("MAX_APERTURE") = rmra::kMaxAperture;
  module.attr("PATHS") =
      avx2_if_usable() ? nb::make_tuple("avx2", "portable") : nb::make_tuple("portable");
  module.def("step", &step, "path"_a, "sensors"_a, "sites"_a, "required"_a, "allowed"_a, "prices"_a,
             "budget"_a, "cursor"_a, "max_nodes"_a, "max_arrays"_a);
}
