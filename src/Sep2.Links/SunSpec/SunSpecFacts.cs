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
            .Append((new(Quantity.Soc), reading.StateOfChargePct))
        where value.Value is not null
        select new Sample(value.Series, value.Value, Quality.Good);

    /// <summary>Adds the alarms and the status, where they are news.</summary>
    public static void Report(Change change, DeviceEntry entry, DerReading reading)
    {
        foreach (var (alarm, name) in reading.Alarms is null ? [] : Alarms)
        {
            var raised = reading.Alarms!.Value.HasFlag(alarm);
            if (raised || entry.Parts<Alarm>().Any(known => known.Name == name))
            {
                Alarm.Report(change, entry, name, raised, change.Time);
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
        (Series, double?)[] OfPhase(Phase phase, PhaseMeasurements values) =>
            [
                (new(Quantity.W, point, phase), values.W),
                (new(Quantity.Var, point, phase), values.Var),
                (new(Quantity.V, point, phase), values.V),
                (new(Quantity.A, point, phase), values.A),
            ];
        return at is null
            ? []
            :
            [
                .. OfPhase(Phase.Total, new(at.W, at.Var, at.V, at.A)),
                .. OfPhase(Phase.A, at.L1),
                .. OfPhase(Phase.B, at.L2),
                .. OfPhase(Phase.C, at.L3),
                (new(Quantity.Va, point), at.VA),
                (new(Quantity.Pf, point), at.PF),
                (new(Quantity.Hz, point), at.Hz),
                (
                    new(Quantity.Wh, point, Direction: Direction.Export, Accumulation: Accumulation.Counter),
                    at.ExportedWh
                ),
                (
                    new(Quantity.Wh, point, Direction: Direction.Import, Accumulation: Accumulation.Counter),
                    at.ImportedWh
                ),
            ];
    }
}
