function mpc = five_bus
% A made-up five-bus grid for the tutorial of ccts, under the same licence.
% Cheap power and the wind are in the west (buses 1 and 2), and the towns in the east (3 to 5).
mpc.version = '2';
mpc.baseMVA = 100;

%	bus	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	2	1	40	0	0	0	1	1	0	230	1	1.1	0.9;
	3	2	140	0	0	0	1	1	0	230	1	1.1	0.9;
	4	1	180	0	0	0	1	1	0	230	1	1.1	0.9;
	5	2	90	0	0	0	1	1	0	230	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	0	0	1	100	1	300	80;	% coal
	3	0	0	0	0	1	100	1	180	50;	% combined cycle
	5	0	0	0	0	1	100	1	100	15;	% gas turbine
];

%	from	to	r	x	b	rateA	rateB	rateC	tap	shift	status	angmin	angmax
mpc.branch = [
	1	2	0	0.04	0	200	0	0	0	0	1	-360	360;
	1	3	0	0.08	0	200	0	0	0	0	1	-360	360;
	2	4	0	0.06	0	150	0	0	0	0	1	-360	360;
	3	4	0	0.05	0	150	0	0	0	0	1	-360	360;
	3	5	0	0.07	0	100	0	0	0	0	1	-360	360;
	4	5	0	0.06	0	100	0	0	0	0	1	-360	360;
];

%	model	startup	shutdown	N	c2	c1	c0
mpc.gencost = [
	2	4000	0	3	0.006	18	350;
	2	1200	0	3	0.015	30	260;
	2	150	0	3	0.040	52	90;
];
