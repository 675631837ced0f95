function mpc = costs
% Two buses and a line without losses, so that the least cost can be worked out by hand.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 110 1 1.05 0.95;
  2 2 100 60 0 0 1 1 0 110 1 1.05 0.95;
];
mpc.gen = [
  1 50 0 50 -50 1 100 1 90 10;
  2 30 20 80 -80 1 100 1 60 0;
  2 20 20 50 -50 1 100 1 40 0;
];
mpc.branch = [
  1 2 0 0.05 0 0 0 0 0 0 1 -360 360;
];
mpc.gencost = [
  1 0 0 4 0 0 30 300 70 1100 100 2300; % 10, 20 and 40 a MWh
  1 0 0 3 0 0 25 375 50 1125 0 0; % 15 and 30
  2 0 0 3 0.5 0 0 0 0 0 0 0;
  1 0 0 3 -50 500 0 0 50 500 0 0; % reactive: 10 a MVArh, either way
  2 0 0 3 0.01 0 0 0 0 0 0 0;
  2 0 0 3 0.02 0 0 0 0 0 0 0;
];
