function mpc = features
% An invented grid with one of everything that the power flow must handle.
mpc.version = '2';
mpc.baseMVA = 100;

% number type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
  70 2 10 5 0 0 1 1 0 220 1 1.08 0.94;
  10 3 0 0 0 0 1 1 0 220 1 1.08 0.94;
  205 1 90 30 2 12 1 1 0 220 1 1.08 0.94;
  31 1 60 20 0 -4 1 1 0 110 1 1.08 0.94;
  44 1 25 10 0 0 1 1 0 110 1 1.08 0.94;
  9 2 30 12 0 0 1 1 0 110 1 1.08 0.94;
  500 4 99 99 0 0 1 1 0 110 1 1.08 0.94;
];

% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
  10 20 0 20 -10 1.03 100 1 40 5; % beside the slack
  10 90 0 90 -60 1.03 100 1 200 10; % the slack
  70 40 0 Inf -Inf 1.02 100 1 80 0;
  70 15 0 10 -10 1.02 100 1 15 15; % fixed output
  44 0 0 40 -40 1.01 100 1 0 0; % synchronous condenser
  9 20 6 6 6 1 100 1 35 0; % fixed reactive output
  205 50 0 50 -50 1 100 0 90 0; % out of service
  31 -8 -2 0 -4 1 100 1 0 -16; % dispatchable load
  44 -4 -1 0 -2 1.01 100 1 0 -8; % the same, where the voltage is held
];

% from to r x b rateA rateB rateC ratio shift status angmin angmax
mpc.branch = [
  10 70 0.01 0.06 0.05 150 0 0 0 0 1 -30 30;
  10 205 0.02 0.11 0.03 90 0 0 0 0 1 -360 360;
  205 10 0.025 0.12 0.03 90 0 0 0 0 1 0 0;
  70 205 0.02 0.09 0.02 0 0 0 0 0 1 -360 20;
  205 31 0.003 0.08 0.01 120 0 0 0.97 0 1 -30 30;
  70 44 0.002 0.1 0 80 0 0 1.02 -3 1 -30 30;
  31 44 0.06 0.15 0.01 60 0 0 0 0 1 -30 30;
  31 9 0.09 0.07 0 60 0 0 0 0 1 -30 30;
  44 9 0.05 0.1 0 60 0 0 0 0 0 -30 30;
  9 500 0.05 0.1 0 60 0 0 0 0 1 -30 30;
];

% model startup shutdown n terms
mpc.gencost = [
  2 0 0 3 0.02 18 40 0;
  2 0 0 4 0.0001 0.01 15 100;
  2 0 0 2 21 0 0 0;
  2 0 0 1 250 0 0 0;
  2 0 0 0 0 0 0 0;
  1 0 0 2 0 10 35 885;
  2 0 0 2 1 0 0 0;
  2 0 0 2 30 0 0 0;
  2 0 0 2 12 0 0 0;
];
