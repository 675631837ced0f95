function mpc = feeder
% Two invented feeders of one line each, in ohms and kVA, with nothing to vary.
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 20 1 1 1;
  2 1 5000 0 0 0 1 1 0 20 1 1.1 0.9;
  3 3 0 0 0 0 1 1 0 20 1 1 1;
  4 1 2500 0 0 0 1 1 0 20 1 1.1 0.9;
];
mpc.gen = [
  1 0 0 10 -10 1 100 1 10 0;
  3 0 0 10 -10 1 100 1 10 0;
];
mpc.branch = [
  1 2 4 2 0 0 0 0 0 0 1 -360 360;
  3 4 2 6 0 0 0 0 0 0 1 -360 360;
];
[~, ~, ~, ~, NUMBER, KIND, P, Q] = idx_bus;
define_constants;
ohms = (mpc.bus(1, BASE_KV) * 1e+3)^2 / (mpc.baseMVA*10^6);
mpc.branch(:, [BR_R, BR_X]) = mpc.branch(:, [BR_R ...
  BR_X]) ./ ohms;
cosine = 1 - 0.2;
mpc.bus(:, Q) = 1e-3 * mpc.bus(:, P) * sin(acos(cosine));
mpc.bus(:,3)=mpc.bus(:,3)*cosine/1000;
