// The Python binding. rmra/_placement_kernel.pyi describes the arguments.
#include <nanobind/nanobind.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "walk.hpp"

namespace nb = nanobind;
using namespace nb::literals;
using namespace rmra::placement;

namespace {

void require(bool condition, const char* complaint) {
  if (!condition) throw nb::value_error(complaint);
}

std::vector<std::uint8_t> table(const nb::bytes& bytes) {
  return {bytes.c_str(), bytes.c_str() + bytes.size()};
}

Outcome bound_walk(const nb::bytes& sites, const nb::bytes& need,
                   const std::vector<std::pair<std::vector<int>, int>>& limits,
                   const std::vector<int>& start, int most, int enough, std::int64_t work,
                   std::uint64_t seed, const Stop& stop, bool sums, const std::vector<int>& groups,
                   const std::vector<int>& room, const Wiring& wiring) {
  require(2 <= sites.size() && sites.size() <= kMaxSites, "the number of sites is out of range");
  Task task{table(sites), table(need), {}, groups, room};
  const int size = int(task.sites.size());
  require(groups.size() == sites.size() || (groups.empty() && room.empty()), "groups do not fit");
  if (sums) task.sites.resize(2 * size - 1, kForbidden);
  require(task.need.size() == task.sites.size() && task.need[0] == 0, "need does not fit sites");
  require(*std::max_element(task.sites.begin(), task.sites.end()) <= kRequired, "unknown site");
  std::size_t limited = 0;
  for (const auto& [lags, pairs] : limits) {
    require(!lags.empty() && 0 <= pairs, "a limit is out of range");
    for (int lag : lags) require(0 < lag && lag < size, "a limited lag is out of range");
    require((limited += lags.size()) <= kMaxLimits, "there are too many limits");
    task.limits.push_back({lags, pairs});
  }
  for (int site : start) require(0 <= site && site < size, "the start leaves the sites");
  const auto required = std::count(task.sites.begin(), task.sites.end(), kRequired);
  require(0 <= most && most <= kMaxSensors && start.size() <= kMaxSensors && required <= most,
          "the number of sensors is out of range");
  require(work <= kMaxWork, "the work is out of range");

  const nb::gil_scoped_release others_may_run;
  const Plan plan{most, enough, work, seed};
  Outcome outcome = sums ? Walk<GroupCoverage<true>>(task, plan).run(start, wiring, stop)
                    : groups.empty()
                        ? Walk<Coverage>(task, plan).run(start, wiring, stop)
                        : Walk<GroupCoverage<false>>(task, plan).run(start, wiring, stop);
  std::sort(outcome.best.begin(), outcome.best.end());
  std::sort(outcome.nearest.begin(), outcome.nearest.end());
  return outcome;
}

}  // namespace

NB_MODULE(_placement_kernel, module) {
  module.attr("MAX_SITES") = kMaxSites;
  module.attr("MAX_SENSORS") = kMaxSensors;
  module.attr("MAX_LIMITS") = kMaxLimits;
  nb::class_<Stop>(module, "Stop").def(nb::init<>()).def("request", [](Stop& stop) {
    stop.requested = true;
  });
  nb::class_<Outcome>(module, "Outcome")
      .def_ro("best", &Outcome::best)
      .def_ro("nearest", &Outcome::nearest)
      .def_ro("best_wiring", &Outcome::best_wiring)
      .def_ro("nearest_wiring", &Outcome::nearest_wiring)
      .def_ro("faults", &Outcome::faults)
      .def_ro("steps", &Outcome::steps)
      .def_ro("work", &Outcome::work);
  module.def("walk", &bound_walk, "sites"_a, "need"_a, "limits"_a, "start"_a, "most"_a, "enough"_a,
             "work"_a, "seed"_a, "stop"_a, "sums"_a = false, "groups"_a = std::vector<int>(),
             "room"_a = std::vector<int>(), "wiring"_a = Wiring());
}
