// The second engine as the Python module rmra._plain_kernel. Arguments are checked here.
#include <nanobind/nanobind.h>

#include "search.hpp"

namespace nb = nanobind;
using namespace rmra::plain;

namespace {

Bytes from_python(const nb::bytes& bytes) { return {bytes.c_str(), bytes.c_str() + bytes.size()}; }

nb::bytes to_python(const Bytes& bytes) { return nb::bytes(bytes.data(), bytes.size()); }

void require(bool condition, const char* message) {
  if (!condition) throw nb::value_error(message);
}

void check(const Unit& unit) {
  const int aperture = static_cast<int>(unit.sites.size()) - 1;
  require(aperture >= 1 && aperture <= kMaxAperture, "the aperture must be from 1 to 255");
  require(unit.sensors >= 1 && unit.sensors <= kMaxAperture + 1, "sensors must be from 1 to 256");
  require(unit.fold >= 1 && unit.fold <= 3, "the fold must be from 1 to 3");
  require(unit.allowed.size() == unit.sites.size(), "sites and allowed differ in length");
  require(unit.max_nodes > 0 && unit.max_arrays > 0, "the maxima must be positive");
  for (int site : unit.sites) require(site <= kEmpty, "a site must be 0, 1 or 2");
  int previous = -1;
  for (int p : unit.cursor) {
    require(p <= aperture && unit.sites[p] == kFree, "the cursor must lie on free sites");
    require(turn_of(p, aperture) > previous, "the cursor must be in search order");
    previous = turn_of(p, aperture);
  }
}

nb::tuple step(int sensors, int fold, nb::bytes sites, nb::bytes allowed, nb::bytes cursor,
               std::uint64_t max_nodes, std::uint32_t max_arrays) {
  const Unit unit{
      sensors,   fold,      from_python(sites), from_python(allowed), from_python(cursor),
      max_nodes, max_arrays};
  check(unit);
  Found found;
  {
    nb::gil_scoped_release unlocked;
    found = Search(unit).run();
  }
  return nb::make_tuple(found.nodes, to_python(found.arrays), to_python(found.cursor));
}

}  // namespace

NB_MODULE(_plain_kernel, module) {
  module.attr("VERSION") = kVersion;
  module.def("step", &step, nb::arg("sensors"), nb::arg("fold"), nb::arg("sites"),
             nb::arg("allowed"), nb::arg("cursor"), nb::arg("max_nodes"), nb::arg("max_arrays"));
}
