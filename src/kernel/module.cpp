// The Python binding, and the choice of code path. rmra/_kernel.pyi describes the arguments.
#include <nanobind/nanobind.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "processor.hpp"
#include "step.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace {

struct Path {
  const char* name;
  rmra::Outcome (*step)(const rmra::Step&);
};

// Those that this processor can run, fastest first.
std::vector<Path> usable_paths() {
  std::vector<Path> paths;
#ifdef RMRA_X86_64
  if (rmra::has_avx512()) paths.push_back({"avx512", rmra::step_avx512});
  if (rmra::has_avx2()) paths.push_back({"avx2", rmra::step_avx2});
  if (rmra::has_ssse3()) paths.push_back({"ssse3", rmra::step_ssse3});
#endif
#ifdef RMRA_ARM64
  paths.push_back({"neon", rmra::step_neon});
#endif
  paths.push_back({"portable", rmra::step_portable});
  return paths;
}

const std::vector<Path> kPaths = usable_paths();

constexpr int kMostBudget = 1 << 29;

void require(bool condition, const char* complaint) {
  if (!condition) throw nb::value_error(complaint);
}

const std::uint8_t* view(const nb::bytes& bytes) {
  return static_cast<const std::uint8_t*>(bytes.data());
}

bool all_within(const std::vector<int>& values, int low, int high) {
  return std::all_of(values.begin(), values.end(), [=](int v) { return v >= low && v <= high; });
}

nb::tuple step(const char* path_name, int sensors, nb::bytes sites, nb::bytes required,
               nb::bytes allowed, const std::vector<int>& prices, const std::vector<int>& sines,
               int budget, const std::vector<int>& reserve, nb::bytes cursor,
               std::uint64_t max_nodes, int max_arrays) {
  const auto path = std::find_if(kPaths.begin(), kPaths.end(),
                                 [&](Path each) { return !std::strcmp(each.name, path_name); });
  const std::size_t size = sites.size();
  require(path != kPaths.end(), "no such code path on this processor");
  require(size >= 2 && size <= rmra::kMaxAperture + 1, "the aperture is out of range");
  require(required.size() == size && allowed.size() == size && prices.size() == size &&
              sines.size() == size,
          "the tables differ in length");
  require(sensors >= 2 && std::size_t(sensors) <= size, "the sensors do not fit");
  require(view(sites)[0] == rmra::kSensor && view(sites)[size - 1] == rmra::kSensor,
          "the ends do not fit the aperture");
  require(reserve.empty() || reserve.size() == std::size_t(sensors),
          "the reserve differs in length");
  require(all_within(prices, 0, 2 * rmra::kOne) && all_within(sines, -rmra::kOne, rmra::kOne) &&
              all_within({budget}, -kMostBudget, kMostBudget) &&
              all_within(reserve, 0, kMostBudget),
          "a price or budget is out of range");
  require(max_arrays >= 1 && max_arrays <= 1 << 20, "max_arrays is out of range");
  require(cursor.size() <= size, "the cursor is too long");
  for (std::size_t i = 0; i < cursor.size(); ++i) {
    require(view(cursor)[i] < size && view(sites)[view(cursor)[i]] == rmra::kFree,
            "the cursor is not on free sites");
  }

  std::vector<std::uint8_t> arrays(max_arrays * sensors);
  rmra::Outcome outcome;
  {
    const rmra::Step step{sensors,
                          int(size) - 1,
                          view(sites),
                          view(required),
                          view(allowed),
                          prices.data(),
                          sines.data(),
                          budget,
                          reserve.empty() ? nullptr : reserve.data(),
                          view(cursor),
                          int(cursor.size()),
                          max_nodes,
                          max_arrays,
                          arrays.data()};
    nb::gil_scoped_release others_may_run;
    outcome = path->step(step);
  }
  return nb::make_tuple(outcome.nodes, nb::bytes(arrays.data(), outcome.arrays * sensors),
                        nb::bytes(outcome.cursor, outcome.cursor_length));
}

}  // namespace

NB_MODULE(_kernel, module) {
  module.attr("VERSION") = rmra::kKernelVersion;
  module.attr("MAX_APERTURE") = rmra::kMaxAperture;
  module.attr("ONE") = rmra::kOne;
  nb::list names;
  for (const Path& path : kPaths) names.append(path.name);
  module.attr("PATHS") = nb::tuple(names);
  module.def("step", &step, "path"_a, "sensors"_a, "sites"_a, "required"_a, "allowed"_a, "prices"_a,
             "sines"_a, "budget"_a, "reserve"_a, "cursor"_a, "max_nodes"_a, "max_arrays"_a);
}
