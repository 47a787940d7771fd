# Uses every command and flag of release 0.1. Run it in a copy of this folder, with `sunflock` on
# the path, a certificate in server.pem and server.key, and the server of split/ at $SERVER.
set -euxo pipefail
exits_with() { local code=0; "${@:2}" || code=$?; [[ $code == "$1" ]]; }
usual=(--set solver.gap=0.0001 --threads 1 --quiet)
source=(--base-kv 0.4 --source-bus s --source-pu 1.0)
noon=(--from plan --at 12:00 --stored stored.csv)

sunflock --version
sunflock --help
sunflock plan -h
sunflock init new --feeder case/lines.csv "${source[@]}" --quiet
sunflock check new/case.toml "${usual[@]}"

sunflock plan case --out today "${usual[@]}"
sunflock plan case --out noon "${noon[@]}"
sunflock verify case noon "${usual[@]}"
sunflock plan case --out paper --set solver.method=paper --set solver.network=cone \
  --set solver.rho=0.05 --set feeder.import_limit_kw=
exits_with 2 sunflock plan case --out bad --set market.risk_tail=2
exits_with 3 sunflock plan case --out impossible --set feeder.import_limit_kw=0
exits_with 3 sunflock verify case plan --set feeder.import_limit_kw=5

sunflock flow case/lines.csv --buses "${source[@]}"
sunflock flow street.dss --json --phases 3 --minute 720 > flow.json

sunflock sweep case --vary market.risk_weight=0,1 --vary solar.shortfall_risk=0.1,0.2 "${noon[@]}" \
  --out sweep --restart "${usual[@]}"
sunflock backtest case --from 2024-06-01 --to 2024-06-02 --bid-time 11:00 --seed 2 \
  --out backtest --restart "${usual[@]}"
sunflock calibrate case --reliability 0.5 --runs 4 --sample-days 4 --radii 0,0.5 --seed 2 \
  --out calibration --restart "${usual[@]}"

sunflock split case --out fleet --hosts 2 --reactive-mean --listen 127.0.0.1:4223 \
  --tls-cert server.pem --tls-key server.key --tls-ca server.pem "${usual[@]}"

trap 'kill $(jobs -p)' EXIT
sunflock agent split/agents/host1 --server "$SERVER" --out host1 --from split-plan/host1 \
  --stored stored.csv --wait 60 --set host.reactive=series --threads 1 --quiet &
once=$!
sunflock agent split/agents/host2 --server "$SERVER" --out split-plan/host2 --stay &
sunflock coordinate split/coordinator --server "$SERVER" --out bid --deadline 60 \
  --from split-plan/coordinator --at 12:00 "${usual[@]}"
wait $once
