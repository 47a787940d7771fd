function mpc = three
mpc.baseMVA = 50/3;
mpc.bus = [1 3 0 0 0 0 1 1 0 20 1 1 1; 2 1 2 1 0.1 -0.3 1 1 0 10 1 1.1 0.9];
mpc.gen = [1 0 0 9 -9 1.02 10 1];
mpc.branch = [1 2 0.01 0.02 0 5 0 0 1.025 30 1];
mpc.bus_name = {'a'; 'b'};
[PQ, PV, REF] = idx_bus; define_constants
mpc.bus(:, [PD, QD]) = mpc.bus(:, PD:QD) * sin(acos(0.8)) ...
  / 1e3;
a = ones(2, 3)'; a(end + 1, :) = size(a) .^ 2; a(find(a(:, 1) > 1), :) = []; a(~a) = -pi;
