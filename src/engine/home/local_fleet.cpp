#include "engine/home/local_fleet.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include "engine/home/fleet_layout.hpp"
#include "engine/home/flexible_home.hpp"
#include "engine/home/joint_search.hpp"
#include "engine/home/meter.hpp"
#include "engine/home/site_sums.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

// Below this many slots of flexible homes, waking another thread takes longer than it saves.
constexpr std::int64_t kSlotsWorthThreads = 8000;

int most_segments(int slots) { return slots / 2 + 2; }

bool is_concave(const Tariff& tariff) {
  return !std::ranges::equal(tariff.import_per_kwh, tariff.export_per_kwh, std::greater_equal<>());
}

}  // namespace

class LocalFleet::State {
 public:
  State(const Homes& fleet_homes, std::span<const double> margins, const Horizon& horizon,
        FleetOptions options);

  void respond(const PriceSignal& signal);
  // Adds up least_of(flexible home, its price, workspace), and the other homes' costs.
  template <class Least>
  LeastCost least_cost(const Matrix& price_per_kwh, const Least& least_of);
  bool search_jointly(const JointTerms& terms);
  void keep();
  AloneOutcome plan_alone();
  Schedules schedules(bool alone);
  std::vector<Account> accounts() const;
  StepCounts step_counts() const;

  FleetLayout layout;
  Proposal proposal;
  Proposal kept;
  std::vector<double> shifted_kwh;

 private:
  struct alignas(64) ChunkSums {
    Tally tally;
    LeastCost least;
  };

  // Calls body(chunk, flexible home, workspace) for each flexible home, in order within each chunk.
  template <class Body>
  void for_flexible_homes(const Body& body);
  void enrol(std::span<const double> margins, const Schedules* start);
  void prefetch_after(int flexible) const;
  void total_up(Proposal& sums);
  void record_kept(const FlexibleHome& flexible, const Tally& tally);

  const Homes& homes_;
  int slots_;
  double slot_hours_;
  std::vector<FlexibleHome> flexible_homes_;
  Matrix flexible_kw_;  // Three rows for each flexible home.
  std::vector<SlotMode> modes_;
  std::vector<Segment> segments_;
  std::vector<Account> accounts_;
  bool planned_alone_ = false;
  SiteSums sites_;
  std::vector<ChunkSums> chunk_sums_;
  Matrix chunk_movement_kw_;
  Matrix last_price_;
  Series inverse_penalty_;
  Series last_inverse_penalty_;
  std::vector<Workspace> workspaces_;  // One for each thread.
};

LocalFleet::State::State(const Homes& fleet_homes, std::span<const double> margins,
                         const Horizon& horizon, FleetOptions options)
    : layout(lay_out_fleet(fleet_homes, margins, horizon, options.equal_weights)),
      shifted_kwh(fleet_homes.list.size()),
      homes_(fleet_homes),
      slots_(horizon.slots),
      slot_hours_(horizon.slot_hours()),
      flexible_homes_(layout.flexible.size()),
      flexible_kw_(3 * count(flexible_homes_), slots_),
      modes_(flexible_homes_.size() * slots_),
      segments_(flexible_homes_.size() * most_segments(slots_)),
      accounts_(fleet_homes.list.size()),
      last_price_(layout.constant_kw.rows(), slots_),
      inverse_penalty_(slots_),
      last_inverse_penalty_(slots_) {
  std::vector<int> flexible_sites;
  flexible_sites.reserve(flexible_homes_.size());
  for (const int home : layout.flexible) flexible_sites.push_back(layout.site[home]);
  sites_ = SiteSums(std::move(flexible_sites), layout.constant_kw);
  chunk_sums_.resize(sites_.chunks());
  chunk_movement_kw_ = Matrix(sites_.chunks(), padded(slots_));

  const bool threaded = std::int64_t{slots_} * count(flexible_homes_) >= kSlotsWorthThreads;
  const int workers = threaded ? worker_count() : 1;
  workspaces_.reserve(workers);
  for (int worker = 0; worker < workers; ++worker)
    workspaces_.emplace_back(slots_, options.shortcut);

  proposal.grid_kw = std::move(layout.constant_kw);
  proposal.movement_kw.assign(slots_, 0);
  enrol(margins, options.start);
  kept = proposal;
}

template <class Body>
void LocalFleet::State::for_flexible_homes(const Body& body) {
  const auto run_chunk = [&](int chunk, Workspace& space) {
    chunk_sums_[chunk] = {};
    space.solver.forget_last_home();
    const auto [first, end] = sites_.chunk(chunk);
    for (int flexible = first; flexible < end; ++flexible) body(chunk, flexible, space);
  };
  if (count(workspaces_) == 1) {
    for (int chunk = 0; chunk < sites_.chunks(); ++chunk) run_chunk(chunk, workspaces_.front());
  } else {
    parallel_for(sites_.chunks(),
                 [&](int chunk) { run_chunk(chunk, workspaces_[worker_index()]); });
  }
}

void LocalFleet::State::enrol(std::span<const double> margins, const Schedules* start) {
  std::vector<bool> concave;
  concave.reserve(homes_.tariffs.size());
  for (const Tariff& tariff : homes_.tariffs) concave.push_back(is_concave(tariff));

  for_flexible_homes([&](int chunk, int index, Workspace& space) {
    const int number = layout.flexible[index];
    const Home& home = homes_.list[number];
    const Tariff& tariff = homes_.tariffs[home.tariff];
    HomeModel model(home, homes_.inverter, margins[number], slot_hours_);
    space.solver.take_up_new(home, slot_hours_, model);
    const StepCost own_cost{.import_price = tariff.import_per_kwh.data(),
                            .export_price = tariff.export_per_kwh.data(),
                            .concave = concave[home.tariff],
                            .wear_per_kwh = home.battery.wear_per_kwh,
                            .weight = layout.weight[number]};
    const FlexibleHomeRows rows{
        .grid_kw = flexible_kw_.row(2 * index).data(),
        .consensus_kw = flexible_kw_.row(2 * index + 1).data(),
        .kept_kw = flexible_kw_.row(2 * count(flexible_homes_) + index).data(),
        .modes = &modes_[static_cast<std::size_t>(index) * slots_],
        .segments = {&segments_[static_cast<std::size_t>(index) * most_segments(slots_)],
                     static_cast<std::size_t>(most_segments(slots_))}};
    const double* const start_kw = start == nullptr ? nullptr : start->grid_kw.row(number).data();
    FlexibleHome& flexible = flexible_homes_[index];
    flexible = FlexibleHome(number, std::move(model), own_cost, rows, start_kw, space);
    record_kept(flexible, flexible.tally());
    chunk_sums_[chunk].tally += flexible.tally();
    sites_.add(chunk, index, flexible.grid_kw(), proposal.grid_kw);
  });
  total_up(proposal);
}

// Each home's series are blocks of their own, which hardware prefetching misses. The flexible home
// that says where they are is fetched one step before them.
void LocalFleet::State::prefetch_after(int flexible) const {
  constexpr std::size_t kCacheLine = 64;
  if (flexible + 1 < count(flexible_homes_)) flexible_homes_[flexible + 1].prefetch(slots_);
  for (std::size_t at = 0; flexible + 2 < count(flexible_homes_) && at < sizeof(FlexibleHome);
       at += kCacheLine) {
    __builtin_prefetch(reinterpret_cast<const char*>(&flexible_homes_[flexible + 2]) + at);
  }
}

void LocalFleet::State::total_up(Proposal& sums) {
  sites_.finish(sums.grid_kw);
  Tally total;
  for (const ChunkSums& chunk : chunk_sums_) total += chunk.tally;
  sums.bills = layout.constant_bills + slot_hours_ * total.bills;
  sums.wear_cost = slot_hours_ * total.wear;
  sums.relaxed_cost = layout.constant_bills + slot_hours_ * total.relaxed_cost;
  sums.unfollowable = total.unfollowable;
  sums.inexact = total.inexact;
  sums.modes_changed = total.modes_changed;
  sums.unmatched = total.unmatched;
}

void LocalFleet::State::record_kept(const FlexibleHome& flexible, const Tally& tally) {
  accounts_[flexible.home()].bill = slot_hours_ * tally.bills;
  accounts_[flexible.home()].wear = slot_hours_ * tally.wear;
}

void LocalFleet::State::respond(const PriceSignal& signal) {
  const auto remember_price = [&](int site) {
    std::ranges::copy(signal.price_per_kwh.row(site), last_price_.row(site).begin());
  };
  std::swap(inverse_penalty_, last_inverse_penalty_);
  for (int slot = 0; slot < slots_; ++slot)
    inverse_penalty_[slot] = 1 / signal.penalty_per_kwh[slot];
  chunk_movement_kw_.fill(0);

  for_flexible_homes([&](int chunk, int index, Workspace& space) {
    const int site = sites_.site(index);
    prefetch_after(index);
    FlexibleHome& flexible = flexible_homes_[index];
    flexible.respond({signal, signal.price_per_kwh.row(site).data(), inverse_penalty_.data(),
                      last_price_.row(site).data(), last_inverse_penalty_.data()},
                     space, chunk_movement_kw_.row(chunk).data());
    chunk_sums_[chunk].tally += flexible.tally();
    sites_.add(chunk, index, flexible.grid_kw(), proposal.grid_kw);
    if (sites_.closes_site(chunk, index)) remember_price(site);
  });

  for (const int site : sites_.split_sites()) remember_price(site);
  total_up(proposal);
  std::ranges::fill(proposal.movement_kw, 0);
  for (int chunk = 0; chunk < sites_.chunks(); ++chunk) {
    for (int slot = 0; slot < slots_; ++slot) {
      proposal.movement_kw[slot] += chunk_movement_kw_(chunk, slot);
    }
  }
}

template <class Least>
LeastCost LocalFleet::State::least_cost(const Matrix& price_per_kwh, const Least& least_of) {
  for_flexible_homes([&](int chunk, int index, Workspace& space) {
    prefetch_after(index);
    const double* const price = price_per_kwh.row(sites_.site(index)).data();
    const LeastCost least = least_of(flexible_homes_[index], price, space);
    chunk_sums_[chunk].least.relaxed += least.relaxed;
    chunk_sums_[chunk].least.fixed += least.fixed;
  });
  const double constant = sites_.value_of_constants(price_per_kwh, proposal.grid_kw);
  LeastCost total{constant, constant};
  for (const ChunkSums& chunk : chunk_sums_) {
    total.relaxed += chunk.least.relaxed;
    total.fixed += chunk.least.fixed;
  }
  return {layout.constant_bills + slot_hours_ * total.relaxed,
          layout.constant_bills + slot_hours_ * total.fixed};
}

bool LocalFleet::State::search_jointly(const JointTerms& terms) {
  std::vector<GroupHome> members;
  members.reserve(flexible_homes_.size());
  for (int index = 0; index < count(flexible_homes_); ++index) {
    const double* const price = terms.price_per_kwh.row(sites_.site(index)).data();
    members.push_back(flexible_homes_[index].as_group_home(price, workspaces_.front()));
  }
  if (search_groups(members, terms) <= 0) return false;
  for_flexible_homes([&](int chunk, int index, Workspace& space) {
    FlexibleHome& flexible = flexible_homes_[index];
    flexible.propose(members[index], space);
    chunk_sums_[chunk].tally += flexible.tally();
    sites_.add(chunk, index, flexible.grid_kw(), proposal.grid_kw);
  });
  total_up(proposal);
  return true;
}

void LocalFleet::State::keep() {
  for_flexible_homes([&](int chunk, int index, Workspace& space) {
    FlexibleHome& flexible = flexible_homes_[index];
    const Tally tally = flexible.keep(space);
    record_kept(flexible, tally);
    chunk_sums_[chunk].tally += tally;
    sites_.add(chunk, index, flexible.kept_kw(), kept.grid_kw);
  });
  total_up(kept);
  kept.movement_kw = proposal.movement_kw;
}

AloneOutcome LocalFleet::State::plan_alone() {
  AloneOutcome alone{.grid_kw = kept.grid_kw, .cost = layout.constant_bills};
  for_flexible_homes([&](int chunk, int index, Workspace& space) {
    const FlexibleHome& flexible = flexible_homes_[index];
    const Tally tally = flexible.follow_alone(space);
    double shifted_kw = 0;
    for (int slot = 0; slot < slots_; ++slot) {
      shifted_kw += std::abs(flexible.kept_kw()[slot] - space.grid_kw[slot]);
    }
    shifted_kwh[flexible.home()] = slot_hours_ * shifted_kw;
    accounts_[flexible.home()].bill_alone = slot_hours_ * tally.bills;
    accounts_[flexible.home()].wear_alone = slot_hours_ * tally.wear;
    sites_.add(chunk, index, space.grid_kw.data(), alone.grid_kw);
  });
  sites_.finish(alone.grid_kw);
  for (const int home : layout.flexible) {
    const Account& account = accounts_[home];
    alone.cost += account.bill_alone + account.wear_alone;
    alone.losses += account.loss();
    alone.shifted_kwh += shifted_kwh[home];
  }
  planned_alone_ = true;
  return alone;
}

Schedules LocalFleet::State::schedules(bool alone) {
  const int homes = count(homes_.list);
  Schedules out;
  const std::array parts{&out.grid_kw, &out.pv_kw, &out.charge_kw, &out.discharge_kw,
                         &out.stored_kwh};
  parallel_for(count(parts), [&](int part) { *parts[part] = Matrix(homes, slots_); });
  for (int home = 0; home < homes; ++home) {
    if (layout.weight[home] > 0) continue;
    std::ranges::copy(homes_.list[home].load_kw, out.grid_kw.row(home).begin());
    std::ranges::fill(out.stored_kwh.row(home), homes_.list[home].battery.start_kwh);
  }
  for_flexible_homes([&](int /*chunk*/, int index, Workspace& space) {
    const FlexibleHome& flexible = flexible_homes_[index];
    if (alone) {
      flexible.follow_alone(space);
    } else {
      flexible.follow_kept(space);
    }
    const double* const grid_kw = alone ? space.grid_kw.data() : flexible.kept_kw();
    space.solver.write_followed(grid_kw, slot_hours_, flexible.home(), out);
  });
  return out;
}

std::vector<Account> LocalFleet::State::accounts() const {
  std::vector<Account> all = accounts_;
  for (int number = 0; number < count(all); ++number) {
    if (layout.weight[number] > 0) continue;
    const Home& home = homes_.list[number];
    all[number].bill = true_bill(homes_.tariffs[home.tariff], home.load_kw, slot_hours_);
    if (planned_alone_) all[number].bill_alone = all[number].bill;
  }
  return all;
}

StepCounts LocalFleet::State::step_counts() const {
  StepCounts total;
  for (const Workspace& space : workspaces_) total += space.solver.counts();
  return total;
}

LocalFleet::LocalFleet(const Homes& homes, std::span<const double> margins, const Horizon& horizon,
                       FleetOptions options)
    : state_(std::make_unique<State>(homes, margins, horizon, options)) {}

LocalFleet::~LocalFleet() = default;

const FleetOutline& LocalFleet::outline() const { return state_->layout.outline; }
const Proposal& LocalFleet::proposal() const { return state_->proposal; }
void LocalFleet::respond(const PriceSignal& signal) { state_->respond(signal); }

LeastCost LocalFleet::least_cost(const Matrix& price_per_kwh) {
  return state_->least_cost(price_per_kwh, std::mem_fn(&FlexibleHome::least_cost));
}

double LocalFleet::least_integer_cost(const Matrix& price_per_kwh) {
  const auto least_of = [](const FlexibleHome& home, const double* price, Workspace& space) {
    return LeastCost{home.least_integer_cost(price, space)};
  };
  return state_->least_cost(price_per_kwh, least_of).relaxed;
}

bool LocalFleet::search_jointly(const JointTerms& terms) { return state_->search_jointly(terms); }

const Proposal& LocalFleet::keep() {
  state_->keep();
  return state_->kept;
}

AloneOutcome LocalFleet::plan_alone() { return state_->plan_alone(); }
const std::vector<std::string>& LocalFleet::warnings() const { return state_->layout.warnings; }
Schedules LocalFleet::schedules() const { return state_->schedules(false); }
Schedules LocalFleet::schedules_alone() const { return state_->schedules(true); }
std::vector<Account> LocalFleet::accounts() const { return state_->accounts(); }
StepCounts LocalFleet::step_counts() const { return state_->step_counts(); }
const std::vector<double>& LocalFleet::shifted_kwh() const { return state_->shifted_kwh; }

}  // namespace sunflock::internal
