namespace Sep2.Dnp3.Tests;

/// <summary>An outstation with two points of each type, and the application behind it.</summary>
internal sealed class Plant : IOutstationHandler
{
    public static readonly OutstationOptions Polled = new() { AllowsUnsolicited = false };

    public Plant(OutstationOptions? options = null, int pointsOfEachType = 2)
    {
        var points = new[] { BinaryInput, BinaryOutput, Counter, AnalogInput, AnalogOutput }
            .SelectMany(type =>
                Enumerable
                    .Range(0, pointsOfEachType)
                    .Select(index => new PointDefinition(type, (ushort)index)
                    {
                        Class = type is BinaryOutput or AnalogOutput ? 1 : new PointDefinition(type, 0).Class,
                    })
            )
            .ToList();
        Outstation = new(points, options ?? Polled, Clock);
        Outstation.Update([.. points.Select(point => new PointValue(point.Type, point.Index, point.Index % 2))], []);
    }

    public FakeTimeProvider Clock { get; } = new(Noon);

    public Outstation Outstation { get; }

    public List<Command> Operated { get; } = [];

    public List<string> Dropped { get; } = [];

    /// <summary>Holds each operation up.</summary>
    public Task<CommandRefusal?> Storing { get; set; } = Task.FromResult<CommandRefusal?>(null);

    public Wire Connect(string master = "scada")
    {
        var wire = new Wire();
        wire.Closed = Outstation.ServeAsync(wire.Near, master, this, Dropped.Add);
        return wire;
    }

    /// <summary>Connects as a master that has dealt with the restart.</summary>
    public Wire Start(string master = "scada")
    {
        var wire = Connect(master);
        if (wire.Heard().Length > 0)
        {
            wire.Expect("D0 00", "");
        }

        Assert.StartsWith("CF81", wire.Ask("CF 02 500100 0707 00"), StringComparison.Ordinal);
        return wire;
    }

    public void Change(PointType type, params double[] values) =>
        Outstation.Update([], [.. values.Select(value => new PointValue(type, 0, value))]);

    public void Pass(double seconds) => Clock.Advance(TimeSpan.FromSeconds(seconds));

    public CommandRefusal? Check(Command command) =>
        command.Value > 5000 ? new(CommandStatus.OutOfRange, "too much") : null;

    public ValueTask<CommandRefusal?> OperateAsync(Command command)
    {
        Operated.Add(command);
        return new(Storing);
    }
}
