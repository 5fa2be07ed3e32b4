// The Python module. `wfst_p2t/fst/native.py` is its only caller.
#include "casts.h"
#include "paths.h"

namespace kernel {
namespace {

// Raised with each change to what this file offers, so that a stale build is never used.
constexpr int kInterface = 4;

using Unlocked = nb::gil_scoped_release;
using Found = std::optional<std::pair<double, Labels>>;

struct SharedLexicon {
  std::shared_ptr<const Lexicon> tables;
};

using BeamRow = std::pair<double, std::size_t>;

Beam beam_of(const BeamRow& row) { return {row.first, std::max<std::size_t>(row.second, 1)}; }

Found found(std::optional<Path> path) {
  return path ? Found({path->cost, std::move(path->labels)}) : std::nullopt;
}

Words& words_in(const Lattice& lattice) {
  check(lattice.words != nullptr, "the lattice has no words");
  return *lattice.words;
}

void bind_models(nb::module_& module) {
  nb::class_<Automaton>(module, "Automaton")
      .def("__init__", [](Automaton* self, Array states, Array arcs, Index start) {
        new (self) Automaton{buffer(states, sizeof(Automaton::State)),
                             buffer(arcs, sizeof(Automaton::Arc)), start};
      });
  nb::class_<Backoff>(module, "Backoff")
      .def("__init__",
           [](Backoff* self, Array first, Array labels, Array own, Array backoffs, Array suffixes) {
             new (self) Backoff({column(first), column(labels)}, costs(own), costs(backoffs),
                                column(suffixes));
           })
      .def("total", [](const Backoff& self, const Labels& history, const Labels& labels) {
        Index state = 0;
        double total = 0;
        for (const Index label : history) self.step(state, label);
        for (const Index label : labels) total += on_grid(self.step(state, label));
        return total;
      });
  nb::class_<SharedLexicon>(module, "Lexicon")
      .def("__init__", [](SharedLexicon* self, Array first, Array phonemes, Array first_entry,
                          Array labels, Array units, Array sources, Array own, Array lookahead,
                          Array first_letter, Array letters, std::vector<Automaton> open_classes,
                          std::vector<std::optional<Automaton>> spellers, Array relabel,
                          Index copy_source, bool once) {
        new (self)
            SharedLexicon{std::make_shared<Lexicon>(Lexicon{{column(first), column(phonemes)},
                                                            column(first_entry),
                                                            column(labels),
                                                            column(units),
                                                            column(sources),
                                                            costs(own),
                                                            costs(lookahead),
                                                            column(first_letter),
                                                            column(letters),
                                                            std::move(open_classes),
                                                            std::move(spellers),
                                                            column(relabel),
                                                            copy_source,
                                                            once})};
      });
}

void bind_scorers(nb::module_& module) {
  nb::class_<Scorer>(module, "Scorer");
  nb::class_<ClassScorer, Scorer>(module, "ClassScorer")
      .def("__init__",
           [](ClassScorer* self, std::vector<Backoff> models, Array classes, Array alone,
              const Backoff& grammar, double weight, double grammar_weight) {
             new (self) ClassScorer(std::move(models), column(classes), costs(alone), grammar,
                                    weight, grammar_weight);
           });
  nb::class_<SkipScorer, Scorer>(module, "SkipScorer")
      .def(nb::init<std::vector<Backoff>, std::vector<double>, double>());
  nb::class_<TriggerScorer, Scorer>(module, "TriggerScorer")
      .def(nb::init<Backoff, std::size_t, double, double, double>());
  nb::class_<RatioScorer, Scorer>(module, "RatioScorer")
      .def(nb::init<std::vector<Backoff>, std::size_t, double, double, double>());
  nb::class_<LetterScorer, Scorer>(module, "LetterScorer")
      .def("__init__", [](LetterScorer* self, const Backoff& model, Array labels, Labels runs,
                          Array alone, double weight) {
        new (self) LetterScorer(model, column(labels), std::move(runs), costs(alone), weight);
      });
  nb::class_<VectorScorer, Scorer>(module, "VectorScorer")
      .def("__init__", [](VectorScorer* self, Array rows, Array vectors, std::size_t size,
                          std::size_t distance, double near_weight, double far_weight) {
        new (self)
            VectorScorer(column(rows), column(vectors), size, distance, near_weight, far_weight);
      });
  nb::class_<HashTable>(module, "HashTable")
      .def("__init__", [](HashTable* self, Array first, Array low_bits, Array counts, Array weights,
                          Index shift) {
        new (self) HashTable{column(first), column(low_bits), costs(counts), costs(weights), shift};
      });
  nb::class_<CacheScorer, Scorer>(module, "CacheScorer")
      .def("__init__",
           [](CacheScorer* self, std::vector<HashTable> tables, const std::vector<double>& m) {
             check(m.size() == 7, "a mixture has seven numbers");
             new (self) CacheScorer(std::move(tables), {m[0], m[1], m[2], m[3], m[4], m[5], m[6]});
           });
  nb::class_<PairScorer, Scorer>(module, "PairScorer")
      .def("__init__", [](PairScorer* self, nb::callable function, Index source) {
        const auto call = [function](Words& words, Index previous, Index word, double cost) {
          nb::gil_scoped_acquire locked;
          return nb::cast<double>(function(row_of(words, previous), row_of(words, word), cost));
        };
        new (self) PairScorer(call, source);
      });
}

void bind_lattices(nb::module_& module) {
  nb::class_<Lattice>(module, "Lattice")
      .def("__bool__", [](const Lattice& self) { return !self.empty(); })
      .def("graph", graph_of)
      .def("word", [](const Lattice& self, Index word) { return row_of(words_in(self), word); })
      .def("surfaces",
           [](const Lattice& self, const Labels& path) {
             nb::list surfaces;
             words_in(self).prefetch(path);
             for (const Index each : path) {
               const Word& word = words_in(self).spelt(each);
               surfaces.append(word.deferred ? nb::none() : nb::object(text_of(*self.words, word)));
             }
             return surfaces;
           })
      .def("best_path", [](const Lattice& self) { return found(best_path(self)); });
  nb::class_<DistinctPaths>(module, "DistinctPaths")
      .def(nb::init<const Lattice&, Index>(), nb::keep_alive<1, 2>())
      .def("next", [](DistinctPaths& self) { return found(self.next()); });
  module.def("load", lattice_of, nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
}

void bind_operations(nb::module_& module) {
  using EdgeRow = std::tuple<Index, Index, Index, double>;
  module.def("lay_out", [](nb::str text, const std::vector<EdgeRow>& rows, Index start, Index end) {
    std::vector<Edge> edges;
    for (const Index letter : code_points(text)) {
      const auto at = static_cast<Index>(edges.size());
      edges.push_back({at, at + 1, letter, 0});
    }
    for (const auto& [first, last, label, cost] : rows) edges.push_back({first, last, label, cost});
    return lay_out(edges, start, end);
  });
  module.def("append", [](const Lattice& lattice, const std::vector<std::vector<WordRow>>& rows) {
    Words tails;
    std::vector<Labels> endings(rows.size());
    for (std::size_t at = 0; at < rows.size(); ++at) {
      for (const WordRow& row : rows[at]) endings[at].push_back(add_word(tails, row));
    }
    return append(lattice, tails, endings);
  });
  module.def("transduce", transduce, nb::call_guard<Unlocked>());
  module.def(
      "look_up", [](const Lattice& phonemes, const SharedLexicon& lexicon,
                    const std::vector<double>& source_costs, const std::vector<WordRow>& rows,
                    Index start, Index end, const BeamRow& beam) {
        Words extra = words_of(rows);
        Unlocked unlocked;
        return look_up(phonemes, lexicon.tables, source_costs, extra, start, end, beam_of(beam));
      });
  module.def("occurrences", [](const Lattice& phonemes, const SharedLexicon& lexicon) {
    const std::shared_ptr<Words> words = occurrences(phonemes, lexicon.tables);
    nb::list rows;
    for (Index word = 0; word < words->size(); ++word) rows.append(row_of(*words, word));
    return rows;
  });
  module.def("apply_grammar", [](const Lattice& lattice, const Backoff& grammar,
                                 const Labels& history, const BeamRow& beam) {
    Unlocked unlocked;
    return apply_grammar(lattice, grammar, history, beam_of(beam));
  });
  module.def("rescore", [](const Lattice& lattice, const std::vector<const Scorer*>& scorers,
                           const std::vector<WordRow>& rows, const BeamRow& beam) {
    Words history = words_of(rows);
    Unlocked unlocked;
    return rescore(lattice, scorers, history, beam_of(beam));
  });
}

void raise_bundle_error(const std::exception_ptr& thrown, void*) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Damaged& error) {
    const nb::object raised =
        nb::module_::import_("wfst_p2t.errors").attr("damaged_model")(error.what());
    PyErr_SetObject(raised.type().ptr(), raised.ptr());
  }
}

}  // namespace
}  // namespace kernel

NB_MODULE(_wfst_p2t_kernel, module) {
  nanobind::set_leak_warnings(false);  // a model may well live until the interpreter exits
  nanobind::register_exception_translator(kernel::raise_bundle_error);
  module.attr("INTERFACE") = kernel::kInterface;
  kernel::bind_models(module);
  kernel::bind_scorers(module);
  kernel::bind_lattices(module);
  kernel::bind_operations(module);
}
