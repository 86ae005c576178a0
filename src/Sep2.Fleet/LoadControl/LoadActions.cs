namespace Sep2.Fleet;

/// <summary>What a load control asks for. A device picks the actions that suit it.</summary>
public sealed record LoadActions
{
    /// <summary>The most of the time that the load may be on.</summary>
    public int? DutyCyclePct { get; init; }

    /// <summary>How far the heating set-point is lowered, in kelvin. It is raised where the load is to increase.</summary>
    public decimal? HeatingOffsetC { get; init; }

    /// <summary>How far the cooling set-point is raised, in kelvin. It is lowered where the load is to increase.</summary>
    public decimal? CoolingOffsetC { get; init; }

    /// <summary>How much less than usual the load takes, or how much more where it is to increase.</summary>
    public decimal? LoadOffsetPct { get; init; }

    public decimal? HeatingSetPointC { get; init; }

    public decimal? CoolingSetPointC { get; init; }

    /// <summary>The power that the load should stay below: whole watts up to 65,535, and whole kilowatts above that.</summary>
    public decimal? TargetReductionW { get; init; }

    /// <summary>The energy that the load should stay below during the event, in whole kilowatt-hours.</summary>
    public decimal? TargetReductionWh { get; init; }

    /// <summary>The signal for an ENERGY STAR appliance.</summary>
    public ApplianceSignal? Appliance { get; init; }

    /// <summary>Refuses what 2030.5 cannot say exactly.</summary>
    internal void Validate()
    {
        if (this == new LoadActions())
        {
            throw FleetException.Invalid("actions", "A load control has at least one action, such as dutyCyclePct.");
        }

        Require("dutyCyclePct", DutyCyclePct, 0, 100, step: 1);
        Require("heatingOffsetC", HeatingOffsetC, 0, 25.5m, step: 0.1m);
        Require("coolingOffsetC", CoolingOffsetC, 0, 25.5m, step: 0.1m);
        Require("loadOffsetPct", LoadOffsetPct, 0, 100, step: 0.01m);
        Require("heatingSetPointC", HeatingSetPointC, -273.15m, 327.67m, step: 0.01m);
        Require("coolingSetPointC", CoolingSetPointC, -273.15m, 327.67m, step: 0.01m);
        Require(
            "targetReductionW",
            TargetReductionW,
            0,
            1000m * ushort.MaxValue,
            step: TargetReductionW > ushort.MaxValue ? 1000 : 1
        );
        Require("targetReductionWh", TargetReductionWh, 0, 1000m * ushort.MaxValue, step: 1000);
        if (TargetReductionW is not null && TargetReductionWh is not null)
        {
            throw FleetException.Invalid(
                "actions.targetReductionWh",
                "A load control has a target in watts or in watt-hours, not both."
            );
        }
    }

    internal string Summary()
    {
        (string Name, object? Value)[] actions =
        [
            ("dutyCyclePct", DutyCyclePct),
            ("heatingOffsetC", HeatingOffsetC),
            ("coolingOffsetC", CoolingOffsetC),
            ("loadOffsetPct", LoadOffsetPct),
            ("heatingSetPointC", HeatingSetPointC),
            ("coolingSetPointC", CoolingSetPointC),
            ("targetReductionW", TargetReductionW),
            ("targetReductionWh", TargetReductionWh),
            ("appliance", Appliance),
        ];
        return string.Join(
            ", ",
            actions.Where(action => action.Value is not null).Select(action => $"{action.Name}={action.Value}")
        );
    }

    private static void Require(string field, decimal? value, decimal min, decimal max, decimal step)
    {
        if (value is { } given && (given < min || given > max || given % step != 0))
        {
            throw FleetException.Invalid(
                $"actions.{field}",
                $"{field} is {given}, but must be from {min} to {max}, in steps of {step}."
            );
        }
    }
}

public enum ApplianceSignal
{
    /// <summary>A moderate reduction. An appliance that is running may finish.</summary>
    Delay,

    /// <summary>A deep and brief reduction, as in an emergency.</summary>
    Reduce,
}
