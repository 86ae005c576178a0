namespace Sep2.ClsEedi;

/// <summary>Where values are in a message. A path names nested members, with dots between them.</summary>
internal static class WireNames
{
    public static readonly (Flow Flow, string Path)[] Flows =
    [
        (Flow.Consumption, "power.active.consumption"),
        (Flow.Production, "power.active.production"),
    ];

    public static readonly (MeterSource Source, string Name)[] Sources =
    [
        (MeterSource.Gcp, "gcp"),
        (MeterSource.Controllable, "controllable"),
    ];

    public static readonly (DataPoint Point, string Path)[] Points =
    [
        (DataPoint.Power, "power.total.value"),
        (DataPoint.PowerA, "power.phases.a.value"),
        (DataPoint.PowerB, "power.phases.b.value"),
        (DataPoint.PowerC, "power.phases.c.value"),
        (DataPoint.EnergyConsumed, "energy.consumed.value"),
        (DataPoint.EnergyProduced, "energy.produced.value"),
        (DataPoint.CurrentA, "current.a.value"),
        (DataPoint.CurrentB, "current.b.value"),
        (DataPoint.CurrentC, "current.c.value"),
        (DataPoint.VoltageA, "voltage.a-n.value"),
        (DataPoint.VoltageB, "voltage.b-n.value"),
        (DataPoint.VoltageC, "voltage.c-n.value"),
        (DataPoint.Frequency, "frequency.value"),
    ];
}
