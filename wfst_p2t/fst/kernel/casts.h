// Python's arrays, words and graphs, to and from the kernel's.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "operations.h"

namespace kernel {

namespace nb = nanobind;
using Array = nb::ndarray<nb::ro, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

inline Buffer buffer(const Array& array, std::size_t width) {
  const std::size_t size = array.nbytes() / width;
  check(size < kNone, "a table is too large");
  return {static_cast<const std::uint8_t*>(array.data()), size, width,
          std::make_shared<Array>(array)};
}

inline Column column(const Array& array) {
  const auto kind = static_cast<nb::dlpack::dtype_code>(array.dtype().code);
  check((kind == nb::dlpack::dtype_code::Int || kind == nb::dlpack::dtype_code::UInt) &&
            array.itemsize() <= 4,
        "a table of integers has another type");
  return {buffer(array, array.itemsize())};
}

inline Costs costs(const Array& array) {
  const auto kind = static_cast<nb::dlpack::dtype_code>(array.dtype().code);
  check(kind == nb::dlpack::dtype_code::Float && array.itemsize() <= 4,
        "a table of costs has another type");
  return {buffer(array, array.itemsize())};
}

inline Labels code_points(nb::handle text) {
  const Py_ssize_t size = PyUnicode_GetLength(text.ptr());
  if (size < 0) throw nb::python_error();
  Labels codes(static_cast<std::size_t>(size));
  if (size && !PyUnicode_AsUCS4(text.ptr(), codes.data(), size, 0)) throw nb::python_error();
  return codes;
}

inline nb::str text_of(const Words& words, const Word& word) {
  const Index none = 0;
  PyObject* text = PyUnicode_FromKindAndData(
      PyUnicode_4BYTE_KIND, word.text.size ? words.labels(word.text) : &none, word.text.size);
  if (!text) throw nb::python_error();
  return nb::steal<nb::str>(text);
}

// The fields of `wfst_p2t.fst.engine.Word`.
using WordRow = std::tuple<Index, Index, Index, Index, double, double, Index, std::int64_t, nb::str,
                           Labels, bool>;

inline Index add_word(Words& words, const WordRow& row) {
  const auto& [start, end, label, unit, cost, estimate, source, entry, surface, reading, deferred] =
      row;
  return words.add({start, end, label, unit, static_cast<float>(on_grid(cost)),
                    static_cast<float>(on_grid(estimate)), source, entry, words.keep(reading),
                    words.keep(code_points(surface)), deferred});
}

inline Words words_of(const std::vector<WordRow>& rows) {
  Words words;
  for (const WordRow& row : rows) add_word(words, row);
  return words;
}

inline nb::tuple row_of(Words& words, Index index) {
  const Word& word = words.spelt(index);
  nb::list reading;
  for (Index at = 0; at < word.reading.size; ++at) reading.append(words.labels(word.reading)[at]);
  return nb::make_tuple(word.start, word.end, word.label, word.unit, word.cost, word.estimate,
                        word.source, word.entry, text_of(words, word), nb::tuple(reading),
                        word.deferred);
}

// The fields of `wfst_p2t.fst.engine.Arc`.
using ArcRow = std::tuple<Index, Index, Index, double, double>;

inline Lattice lattice_of(std::vector<ArcRow> arcs, const Labels& positions,
                          const std::vector<double>& finals,
                          const std::optional<std::vector<WordRow>>& words) {
  check(positions.size() == finals.size(), "each state needs a position and a final cost");
  std::stable_sort(arcs.begin(), arcs.end(), [](const ArcRow& a, const ArcRow& b) {
    return std::pair(std::get<0>(a), std::get<2>(a)) < std::pair(std::get<0>(b), std::get<2>(b));
  });
  Lattice lattice;
  if (words) lattice.words = std::make_shared<Words>(words_of(*words));
  auto arc = arcs.begin();
  for (Index state = 0; state < positions.size(); ++state) {
    lattice.add_state(positions[state], on_grid(finals[state]));
    for (; arc != arcs.end() && std::get<0>(*arc) == state; ++arc) {
      const auto [src, dst, label, cost, grammar] = *arc;
      lattice.add_arc(dst, label, on_grid(cost), on_grid(grammar));
    }
  }
  check(arc == arcs.end(), "an arc leaves a state that does not exist");
  return sorted(std::move(lattice));
}

inline nb::tuple graph_of(const Lattice& lattice) {
  std::vector<ArcRow> arcs;
  Labels positions;
  std::vector<double> finals;
  for (Index state = 0; state < lattice.size(); ++state) {
    positions.push_back(lattice.states[state].position);
    finals.push_back(lattice.states[state].final);
    for (const Arc& arc : lattice.leaving(state))
      arcs.emplace_back(state, arc.dst, arc.label, arc.cost, arc.grammar);
  }
  return nb::make_tuple(arcs, positions, finals);
}

}  // namespace kernel
