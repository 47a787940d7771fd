#include "io/feeder/pandapower_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/words.hpp"

namespace sunflock::internal::pandapower {
namespace {

// Harmless ones serve short circuits, optimisation, thermal studies, controllers or drawing.
struct KnownColumns {
  std::string_view table;
  std::string_view read;
  std::string_view harmless;
};

constexpr std::string_view kHarmlessAnywhere =
    "name type zone geo std_type description uuid origin_id origin_class equipment folder_id "
    "chr_name for_name pf_name pf_converged sernum substat substation subnet voltLvl profile "
    "phys_type controllable slack_weight max_loading_percent min_p_mw max_p_mw min_q_mvar "
    "max_q_mvar min_p_kw max_p_kw min_q_kvar max_q_kvar sn_mva cos_phi curve_style "
    "id_q_capability_characteristic reactive_capability_curve id_characteristic_table";

constexpr std::string_view kAsymmetricColumns =
    "bus scaling p_a_mw p_b_mw p_c_mw q_a_mvar q_b_mvar q_c_mvar";

constexpr auto kKnownColumns = std::to_array<KnownColumns>({
    {"bus", "vn_kv min_vm_pu max_vm_pu", ""},
    {"line",
     "from_bus to_bus length_km parallel df max_i_ka r_ohm_per_km x_ohm_per_km c_nf_per_km "
     "g_us_per_km r0_ohm_per_km x0_ohm_per_km c0_nf_per_km g0_us_per_km alpha "
     "temperature_degree_celsius",
     "endtemp_degree line_idx section_idx tdpf air_temperature_degree_celsius emissivity "
     "conductor_outer_diameter_m mc_joule_per_m_k r_theta_kelvin_per_mw solar_absorptivity "
     "reference_temperature_degree_celsius solar_radiation_w_per_sq_m wind_angle_degree "
     "wind_speed_m_per_s"},
    {"trafo",
     "hv_bus lv_bus vn_hv_kv vn_lv_kv vk_percent vkr_percent pfe_kw i0_percent shift_degree "
     "parallel df vector_group vk0_percent vkr0_percent mag0_percent mag0_rx si0_hv_partial rn_ohm "
     "xn_ohm tap_side tap_pos tap_neutral tap_step_percent tap_step_degree tap_changer_type "
     "tap_phase_shifter tap2_side tap2_pos tap2_neutral tap2_step_percent tap2_step_degree "
     "tap2_changer_type tap2_phase_shifter tap_dependency_table tap_dependent_impedance",
     "tap_min tap_max tap2_min tap2_max tp_min tp_max tap_set_vm_pu oltc power_station_unit "
     "pt_percent autoTap autoTapSide autoTapSetp"},
    {"impedance",
     "from_bus to_bus rft_pu xft_pu rtf_pu xtf_pu gf_pu bf_pu gt_pu bt_pu rft0_pu xft0_pu", ""},
    {"switch", "bus element et closed z_ohm in_ka", ""},
    {"ext_grid", "bus vm_pu s_sc_max_mva",
     "va_degree s_sc_min_mva rx_min rx_max r0x0_min r0x0_max x0x_min x0x_max"},
    {"gen", "bus slack vm_pu",
     "p_mw scaling min_vm_pu max_vm_pu vn_kv xdss_pu rdss_ohm pg_percent power_station_trafo"},
    {"load",
     "bus p_mw q_mvar scaling const_z_percent const_i_percent const_z_p_percent const_i_p_percent "
     "const_z_q_percent const_i_q_percent",
     "cost_gas_conn_eur dist_gas_m"},
    {"sgen", "bus p_mw q_mvar scaling",
     "current_source generator_type k kappa lrc_pu max_ik_ka rx"},
    {"storage", "bus p_mw q_mvar scaling",
     "soc_percent min_e_mwh max_e_mwh min_e_kwh max_e_kwh efficiency_percent"},
    {"motor", "bus pn_mech_mw scaling loading_percent efficiency_percent",
     "cos_phi_n efficiency_n_percent lrc_pu rx vn_kv"},
    {"ward", "bus ps_mw qs_mvar pz_mw qz_mvar", ""},
    {"shunt", "bus p_mw q_mvar step vn_kv step_dependency_table", "max_step"},
    {"asymmetric_load", kAsymmetricColumns, "sn_a_mva sn_b_mva sn_c_mva"},
    {"asymmetric_sgen", kAsymmetricColumns, "sn_a_mva sn_b_mva sn_c_mva current_source"},
});

// Of user_pf_options.
constexpr std::string_view kKnownOptions =
    "consider_line_temperature calculate_voltage_angles check_connectivity mode algorithm init "
    "init_vm_pu init_va_degree init_results max_iteration tolerance_mva numba lightsim2grid "
    "recycle v_debug delta copy_constraints_to_ppc trafo_loading trafo3w_losses "
    "voltage_depend_loads distributed_slack";

// Values that are what the reader assumes.
constexpr auto kAssumedValues = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"leakage_resistance_ratio_hv", "0.5"},
     {"leakage_reactance_ratio_hv", "0.5"},
     {"trafo_model", "t"},
     {"switch_rx_ratio", "2"},
     {"ac", "1"}});

bool says_nothing(std::string_view name, const std::string& value) {
  const auto* assumed = std::ranges::find(kAssumedValues, name,
                                          &std::pair<std::string_view, std::string_view>::first);
  return value.empty() || value == (assumed == kAssumedValues.end() ? "0" : assumed->second);
}

// An old column stands under its present name too.
bool is_known(const Table& table, int column, const KnownColumns& known) {
  return std::ranges::any_of(table.columns, [&](const auto& entry) {
    const std::string& name = entry.first;
    return entry.second == column &&
           (name == "in_service" || lists_word(known.read, name) ||
            lists_word(known.harmless, name) || lists_word(kHarmlessAnywhere, name));
  });
}

bool repeats_other_direction(const Element& element, std::string_view column) {
  return (column == "rtf0_pu" && element.text(column) == element.text("rft0_pu")) ||
         (column == "xtf0_pu" && element.text(column) == element.text("xft0_pu"));
}

}  // namespace

bool is_modelled(std::string_view table) {
  return std::ranges::count(kKnownColumns, table, &KnownColumns::table) > 0;
}

void warn_of_unused(const Network& network, FeederBuilder& builder) {
  for (const KnownColumns& known : kKnownColumns) {
    const auto found = network.tables.find(known.table);
    if (found == network.tables.end()) continue;
    const Table& table = found->second;
    for (const auto& [name, column] : table.columns) {
      for (int row = 0; row < count(table.rows) && (row > 0 || !is_known(table, column, known));
           ++row) {
        const Element element(table, row);
        if (!element.in_service() || says_nothing(name, element.text(name)) ||
            repeats_other_direction(element, name)) {
          continue;
        }
        builder.warn("these columns are not modelled, and are left out",
                     fmt::format("{}.{}", table.name, in_quotes(name)));
        break;
      }
    }
  }
  for (const auto& [name, value] : network.options) {
    if (lists_word(kKnownOptions, name) || says_nothing(name, value)) continue;
    builder.warn("these user_pf_options are not modelled, and are left out", in_quotes(name));
  }
}

}  // namespace sunflock::internal::pandapower
