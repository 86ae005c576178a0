using System.Text.Json;
using Sep2.SunSpec;

namespace Sep2.Links;

/// <summary>What a Modbus device says, in the fleet's terms. What it leaves out stays out.</summary>
internal static class SunSpecFacts
{
    // Named as 2030.5 devices name them, where they have the alarm too.
    private static readonly (DerAlarms Alarm, string Name)[] Alarms =
    [
        .. Enum.GetValues<DerAlarms>()
            .Where(alarm => alarm != DerAlarms.None)
            .Select(alarm =>
                (
                    alarm,
                    alarm switch
                    {
                        DerAlarms.AcOverVoltage => "overVoltage",
                        DerAlarms.AcUnderVoltage => "underVoltage",
                        _ => JsonNamingPolicy.CamelCase.ConvertName(alarm.ToString()),
                    }
                )
            ),
    ];

    public static (ReportTopic Topic, ReportedFacts Facts)[] Of(DerDriver driver)
    {
        var plate = driver.Device.Nameplate;
        return
        [
            (
                ReportTopic.Information,
                new ReportedFacts.Information(plate.Manufacturer, plate.Model, plate.SerialNumber, null, plate.Version)
            ),
            (ReportTopic.Capability, SunSpecCapability.Of(driver)),
            (ReportTopic.Settings, new ReportedFacts.Abilities(SunSpecCapability.RatingsOf(driver.Capacity.Set), null)),
        ];
    }

    public static IEnumerable<Sample> SamplesOf(DerReading reading) =>
        from value in ValuesOf(reading.Der, MeasuringPoint.Der)
            .Concat(ValuesOf(reading.Meter, MeasuringPoint.Site))
            .Concat(ValuesOf(reading.Dc, MeasuringPoint.Dc))
            .Append((new(Quantity.Soc), reading.StateOfChargePct))
            .Append((new(Quantity.Soh), reading.StateOfHealthPct))
            .Append((new(Quantity.StoredWh), reading.StoredWh))
            .Append((new(Quantity.Temperature), reading.Temperature))
        where value.Value is not null
        select new Sample(value.Series, value.Value, Quality.Good);

    /// <summary>Adds the alarms and the status, where they have changed.</summary>
    public static void Report(Change change, DeviceEntry entry, DerReading reading)
    {
        // A poll that was dropped says nothing of the status.
        if (reading is { DerFault: not null, State: null })
        {
            return;
        }

        foreach (var (alarm, name) in reading.Alarms is null ? [] : Alarms)
        {
            var raised = reading.Alarms!.Value.HasFlag(alarm);
            if (raised || entry.Parts<ReportedAlarm>().Any(known => known.Name == name))
            {
                ReportedAlarm.Report(change, entry, name, raised, change.Time);
            }
        }

        var status = new ReportedFacts.Status(change.Time)
        {
            Connected = reading.Connected,
            Operating = reading.State is { } state ? state is OperatingState.Running or OperatingState.Throttled : null,
            Fault = reading.State is null ? null : reading.State == OperatingState.Fault,
            SocPct = reading.StateOfChargePct,
        };
        if (
            entry.Report(ReportTopic.Status)?.Facts is not ReportedFacts.Status known
            || status with { Time = known.Time } != known
        )
        {
            change.Overwrite(new DeviceReport(entry.Key, ReportTopic.Status, status, []));
        }
    }

    private static IEnumerable<(Series Series, double? Value)> ValuesOf(Measurements? at, MeasuringPoint point)
    {
        if (at is null)
        {
            return [];
        }

        // The mean between lines has no series. On a device without a third phase, it is that of its only pair.
        var firstPairV = at.L1.LineV ?? (at.L3.V > 0 ? null : at.LineV);
        return
        [
            .. ValuesOf(at.Total() with { V = at.MeanV() }, point, Phase.Total),
            .. ValuesOf(at.L1, point, Phase.A),
            .. ValuesOf(at.L2, point, Phase.B),
            .. ValuesOf(at.L3, point, Phase.C),
            (new(Quantity.V, point, Phase.Ab), firstPairV),
            (new(Quantity.V, point, Phase.Bc), at.L2.LineV),
            (new(Quantity.V, point, Phase.Ca), at.L3.LineV),
            (new(Quantity.Hz, point), at.Hz),
        ];
    }

    private static (Series Series, double? Value)[] ValuesOf(
        PhaseMeasurements values,
        MeasuringPoint point,
        Phase phase
    )
    {
        Series Counter(Quantity quantity, Direction direction) =>
            new(quantity, point, phase, Direction: direction, Accumulation: Accumulation.Counter);
        return
        [
            (new(Quantity.W, point, phase), values.W),
            (new(Quantity.Var, point, phase), values.Var),
            (new(Quantity.Va, point, phase), values.VA),
            (new(Quantity.Pf, point, phase), values.PF),
            (new(Quantity.V, point, phase), values.V),
            (new(Quantity.A, point, phase), values.A),
            (Counter(Quantity.Wh, Direction.Export), values.ExportedWh),
            (Counter(Quantity.Wh, Direction.Import), values.ImportedWh),
            (Counter(Quantity.Vah, Direction.Export), values.ExportedVAh),
            (Counter(Quantity.Vah, Direction.Import), values.ImportedVAh),
            (Counter(Quantity.Varh, Direction.Export), values.ExportedVarh),
            (Counter(Quantity.Varh, Direction.Import), values.ImportedVarh),
        ];
    }
}
