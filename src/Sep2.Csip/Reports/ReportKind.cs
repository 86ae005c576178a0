using static Sep2.Csip.WireValues;

namespace Sep2.Csip;

/// <param name="Read">Gives the report's meaning, or refuses it.</param>
internal sealed record ReportKind<T>(ReportTopic Topic, Func<T, Edition, ReportedFacts> Read);

/// <summary>What each report means in the fleet's terms.</summary>
internal static class ReportKind
{
    private const int MaxConnectionPointId = 32;

    public static ReportKind<DERCapability> Capability { get; } =
        new(ReportTopic.Capability, (report, edition) =>
            new ReportedFacts.Abilities(
                RatingsOf(report, "rtg"),
                ModeNumbers.Decode(
                    edition,
                    report.ModesSupported,
                    report.ModesSupported2,
                    report.DoeModesSupported,
                    report.VppModesSupported
                )
            )
        );

    public static ReportKind<DERSettings> Settings { get; } =
        new(ReportTopic.Settings, (report, edition) =>
            new ReportedFacts.Abilities(
                RatingsOf(report, "set"),
                (report.ModesEnabled ?? report.DoeModesEnabled) is null
                    ? null
                    : ModeNumbers.Decode(
                        edition,
                        report.ModesEnabled ?? [],
                        report.ModesEnabled2,
                        report.DoeModesEnabled,
                        report.VppModesEnabled
                    )
            )
        );

    public static ReportKind<DERStatus> Status { get; } = new(ReportTopic.Status, (report, _) => StatusOf(report));

    public static ReportKind<DERAvailability> Availability { get; } =
        new(ReportTopic.Availability, (report, _) => new ReportedFacts.Availability(
                TimeOf(report.ReadingTime, "readingTime")
            )
            {
                AvailableW = Amount(report, "statWAvail"),
                AvailableVar = Amount(report, "statVarAvail"),
                ReservePct = Percent(report.ReservePercent, "reservePercent"),
                ReserveChargePct = Percent(report.ReserveChargePercent, "reserveChargePercent"),
                DischargeSeconds = report.AvailabilityDuration,
                ChargeSeconds = report.MaxChargeDuration,
            });

    public static ReportKind<DeviceInformation> Information { get; } =
        new(ReportTopic.Information, (report, _) =>
            new ReportedFacts.Information(
                report.MfInfo ?? $"PEN {report.MfID}",
                report.MfModel,
                report.MfSerNum,
                report.MfHwVer,
                report.SwVer
            )
        );

    public static ReportKind<DeviceStatus> DeviceStatus { get; } =
        new(ReportTopic.DeviceStatus, (report, _) =>
            new ReportedFacts.DeviceStatus(
                TimeOf(report.ChangedTime, "changedTime"),
                OffOrOn(report.OpState),
                report.OpTime,
                report.OnCount
            )
        );

    public static ReportKind<PowerStatus> PowerStatus { get; } =
        new(ReportTopic.PowerStatus, (report, _) =>
            new ReportedFacts.PowerStatus(
                TimeOf(report.ChangedTime, "changedTime"),
                OnBattery: report.CurrentPowerSource == 2,
                Percent(report.EstimatedChargeRemaining, "estimatedChargeRemaining")
            )
        );

    public static ReportKind<ConnectionPoint> ConnectionPoint { get; } =
        new(ReportTopic.ConnectionPoint, (report, _) =>
            report.ConnectionPointId is { Length: > 0 and <= MaxConnectionPointId } id
            && id.All(char.IsAsciiLetterOrDigit)
                ? new ReportedFacts.ConnectionPoint(id)
                : throw Refused.Value($"A connectionPointId has 1 to {MaxConnectionPointId} letters or digits.")
        );

    // DERCapability and DERSettings name the same amounts with different prefixes.
    private static Ratings RatingsOf(Resource report, string prefix)
    {
        // Clients differ on the sign of what is absorbed.
        double? Magnitude(string name) => Amount(report, prefix + name) is { } value ? Math.Abs(value) : null;
        return new()
        {
            MaxW = Amount(report, prefix + "MaxW") is >= 0 and var maxW
                ? maxW
                : throw Refused.Value($"{prefix}MaxW is negative."),
            MaxChargeW = Magnitude("MaxChargeRateW"),
            MaxDischargeW = Magnitude("MaxDischargeRateW"),
            MaxVA = Magnitude("MaxVA"),
            MaxVar = Magnitude("MaxVar"),
            MaxVarNeg = Magnitude("MaxVarNeg"),
            MaxWh = Magnitude("MaxWh"),
            NominalV = Magnitude("VNom"),
        };
    }

    private static double? Amount(Resource report, string element) =>
        Member.Of(report.GetType(), element).Get(report) switch
        {
            ActivePower amount => Scaled(amount.Value, amount.Multiplier, element),
            ReactivePower amount => Scaled(amount.Value, amount.Multiplier, element),
            ApparentPower amount => Scaled(amount.Value, amount.Multiplier, element),
            WattHour amount => Scaled(amount.Value, amount.Multiplier, element),
            VoltageRMS amount => Scaled(amount.Value, amount.Multiplier, element),
            _ => null,
        };

    private static bool? OffOrOn(byte? code) =>
        code switch
        {
            1 => false,
            2 => true,
            _ => null,
        };

    private static ReportedFacts.Status StatusOf(DERStatus report)
    {
        // A device with a generator and a store reports each; it is connected if either is.
        var bitmaps = new[] { report.GenConnectStatus?.Value, report.StorConnectStatus?.Value }
            .OfType<byte[]>()
            .ToList();
        var codes = new[] { report.GenConnectStatus2013?.Value, report.StorConnectStatus2013?.Value }
            .OfType<byte>()
            .Where(code => code != 0)
            .ToList();
        bool? AnyHas(int bit) => bitmaps.Count == 0 ? null : bitmaps.Exists(bitmap => bitmap.HasBit(bit));
        return new(TimeOf(report.ReadingTime, "readingTime"))
        {
            Connected = report.ConnectStatus?.Value.HasBit(0)
                ?? AnyHas(0)
                ?? (codes.Count == 0 ? null : codes.Exists(code => code is >= 3 and <= 5)),
            Operating = OffOrOn(report.OperationalModeStatus?.Value) ?? AnyHas(2),
            Fault = AnyHas(4),
            SocPct = Percent(report.StateOfChargeStatus?.Value, "stateOfChargeStatus"),
        };
    }
}
