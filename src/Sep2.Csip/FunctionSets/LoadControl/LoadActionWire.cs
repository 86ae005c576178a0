namespace Sep2.Csip;

/// <summary>The actions of a load control, in the units of the wire.</summary>
internal static class LoadActionWire
{
    // The values of UnitType.
    private const byte KilowattHours = 0;
    private const byte Kilowatts = 1;
    private const byte Watts = 2;

    public static EndDeviceControl Write(LoadActions actions) =>
        new()
        {
            ApplianceLoadReduction = actions.Appliance is { } signal ? new() { Type = (byte)signal } : null,
            DutyCycle = actions.DutyCyclePct is { } pct ? new() { NormalValue = (byte)pct } : null,
            Offset = actions is { CoolingOffsetC: null, HeatingOffsetC: null, LoadOffsetPct: null }
                ? null
                : new()
                {
                    CoolingOffset = (byte?)(actions.CoolingOffsetC * 10),
                    HeatingOffset = (byte?)(actions.HeatingOffsetC * 10),
                    LoadAdjustmentPercentageOffset = (ushort?)(actions.LoadOffsetPct * 100),
                },
            SetPoint = actions is { CoolingSetPointC: null, HeatingSetPointC: null }
                ? null
                : new()
                {
                    CoolingSetpoint = (short?)(actions.CoolingSetPointC * 100),
                    HeatingSetpoint = (short?)(actions.HeatingSetPointC * 100),
                },
            TargetReduction = actions switch
            {
                { TargetReductionWh: { } wattHours } => new()
                {
                    Type = KilowattHours,
                    Value = (ushort)(wattHours / 1000),
                },
                { TargetReductionW: { } watts and > ushort.MaxValue } => new()
                {
                    Type = Kilowatts,
                    Value = (ushort)(watts / 1000),
                },
                { TargetReductionW: { } watts } => new() { Type = Watts, Value = (ushort)watts },
                _ => null,
            },
        };

    /// <returns>Null if the Response names no action in a unit that we order.</returns>
    public static LoadActions? AppliedBy(DrResponse response)
    {
        var applied = new LoadActions
        {
            Appliance = response.ApplianceLoadReduction is { Type: <= (byte)ApplianceSignal.Reduce and var type }
                ? (ApplianceSignal)type
                : null,
            DutyCyclePct = response.DutyCycle?.NormalValue,
            CoolingOffsetC = response.Offset?.CoolingOffset / 10m,
            HeatingOffsetC = response.Offset?.HeatingOffset / 10m,
            LoadOffsetPct = response.Offset?.LoadAdjustmentPercentageOffset / 100m,
            CoolingSetPointC = response.SetPoint?.CoolingSetpoint / 100m,
            HeatingSetPointC = response.SetPoint?.HeatingSetpoint / 100m,
            TargetReductionWh = response.AppliedTargetReduction is { Type: KilowattHours } energy
                ? energy.Value * 1000m
                : null,
            TargetReductionW = response.AppliedTargetReduction switch
            {
                { Type: Kilowatts } power => power.Value * 1000m,
                { Type: Watts } power => power.Value,
                _ => null,
            },
        };
        return applied == new LoadActions() ? null : applied;
    }
}
