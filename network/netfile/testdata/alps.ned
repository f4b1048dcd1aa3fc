network Alps
{
    types:
        channel Fast extends ned.DatarateChannel { delay = 0.5ms; datarate = 1Gbps; }
    submodules:
        zurich: Router; geneva: Router; bern: Router; clock: Clock;
    connections:
        zurich.port[0] <--> Fast <--> bern.port[0]; // the trunk
        bern.port++ <--> Fast { datarate = 622.08Mbps; } <--> geneva.port++;
        geneva.out --> { datarate = 155.52Mbps; delay = 1.25ms; } --> zurich.in;
        clock.out --> bern.tick;
}
