namespace Sep2.Fleet;

/// <summary>Reads the messages that one protocol has kept as <see cref="DeviceReport.Original"/>.</summary>
public interface IReportReader
{
    /// <returns>For a DER's report, one of the <see cref="WholeReport"/> types.</returns>
    ReportedFacts ReadWhole(DeviceReport report);
}

/// <summary>
/// All that a DER has reported. These are read from the original message on demand and never stored, since a million
/// devices would each hold dozens of values that nothing acts on.
/// </summary>
public static class WholeReport
{
    /// <summary>Its name plate, or its settings.</summary>
    public static Abilities? AbilitiesOf(this IReportReader reader, DeviceEntry entry, ReportTopic topic) =>
        reader.Read<Abilities>(entry.Report(topic), facts => new((ReportedFacts.Abilities)facts));

    public static Status? StatusOf(this IReportReader reader, DeviceEntry entry) =>
        reader.Read<Status>(entry.Report(ReportTopic.Status), facts => new((ReportedFacts.Status)facts));

    public static Availability? AvailabilityOf(this IReportReader reader, DeviceEntry entry) =>
        reader.Read<Availability>(entry.Report(ReportTopic.Availability), facts =>
            new((ReportedFacts.Availability)facts)
        );

    // A link that the server drives keeps no message, so its facts are all there is.
    private static T? Read<T>(this IReportReader reader, DeviceReport? report, Func<ReportedFacts, T> widen)
        where T : ReportedFacts =>
        report switch
        {
            null => null,
            { Original.Length: 0 } => widen(report.Facts),
            _ => (T)reader.ReadWhole(report),
        };

    public sealed record Abilities : ReportedFacts.Abilities
    {
        public Abilities(ReportedFacts.Abilities facts)
            : base(facts) { }

        /// <summary>Such as <c>photovoltaic</c>. A reserved code is given as its number.</summary>
        public string? DerType { get; init; }

        /// <summary>Under IEEE 1547: A or B.</summary>
        public string? NormalCategory { get; init; }

        /// <summary>Under IEEE 1547: I, II or III.</summary>
        public string? AbnormalCategory { get; init; }

        public DateTimeOffset? Updated { get; init; }

        /// <summary>The modes whose bit is off in its settings. It has said nothing of those in neither list.</summary>
        public ImmutableArray<Mode>? DisabledModes { get; init; }

        /// <summary>Each bitmap of modes in hex, by its element. Some bits stand for no mode.</summary>
        public IReadOnlyDictionary<string, string>? ModeBitmaps { get; init; }

        public double? MaxA { get; init; }

        public double? MaxAh { get; init; }

        public double? MaxChargeVA { get; init; }

        public double? MaxDischargeVA { get; init; }

        public double? MinWh { get; init; }

        public double? MaxV { get; init; }

        public double? MinV { get; init; }

        /// <summary>The nominal voltage at the point of common coupling.</summary>
        public double? ReferenceV { get; init; }

        public double? ReferenceOffsetV { get; init; }

        public double? MinPFOverExcited { get; init; }

        public double? MinPFUnderExcited { get; init; }

        /// <summary>Before 2018, with the sign that was sent.</summary>
        public double? MinPF { get; init; }

        /// <inheritdoc cref="MinPF"/>
        public double? MinPFNeg { get; init; }

        public double? OverExcitedPF { get; init; }

        public double? OverExcitedW { get; init; }

        public double? UnderExcitedPF { get; init; }

        public double? UnderExcitedW { get; init; }

        public double? ReactiveSusceptanceS { get; init; }

        public decimal? SoftGradWPct { get; init; }

        public decimal? EsDelaySeconds { get; init; }

        public decimal? EsRandomDelaySeconds { get; init; }

        public decimal? EsRampSeconds { get; init; }

        public decimal? EsHighFreqHz { get; init; }

        public decimal? EsLowFreqHz { get; init; }

        public decimal? EsHighVoltPct { get; init; }

        public decimal? EsLowVoltPct { get; init; }

        /// <summary>In 2013, whether it is set to connect as a generator.</summary>
        public bool? GenConnect { get; init; }

        /// <summary>In 2013, whether it is set to connect as storage.</summary>
        public bool? StorConnect { get; init; }

        /// <summary>The values that cannot be true, by their element. They are in no other field.</summary>
        public IReadOnlyDictionary<string, double>? Impossible { get; init; }

        /// <summary>The values that a default control can order. An impossible one is among them, since it is not the ordered one.</summary>
        internal ModeSet LastingSettings()
        {
            decimal? SetAside(string element) =>
                Impossible?.TryGetValue(element, out var value) == true ? (decimal)value : null;

            (Mode Mode, decimal? Value)[] settings =
            [
                (Mode.GradWPct, GradWPct ?? SetAside("setGradW")),
                (Mode.SoftGradWPct, SoftGradWPct ?? SetAside("setSoftGradW")),
                (Mode.EsDelaySeconds, EsDelaySeconds ?? SetAside("setESDelay")),
                (Mode.EsRandomDelaySeconds, EsRandomDelaySeconds ?? SetAside("setESRandomDelay")),
                (Mode.EsRampSeconds, EsRampSeconds ?? SetAside("setESRampTms")),
                (Mode.EsHighFreqHz, EsHighFreqHz ?? SetAside("setESHighFreq")),
                (Mode.EsLowFreqHz, EsLowFreqHz ?? SetAside("setESLowFreq")),
                (Mode.EsHighVoltPct, EsHighVoltPct ?? SetAside("setESHighVolt")),
                (Mode.EsLowVoltPct, EsLowVoltPct ?? SetAside("setESLowVolt")),
            ];
            return new(
                settings
                    .Where(setting => setting.Value is not null)
                    .Select(setting => setting.Mode.Set(setting.Value!.Value))
            );
        }
    }

    public sealed record Status : ReportedFacts.Status
    {
        public Status(ReportedFacts.Status facts)
            : base(facts) { }

        public DateTimeOffset? SocSince { get; init; }

        public StatusFlags? Connect { get; init; }

        public StatusFlags? GenConnect { get; init; }

        public StatusFlags? StorConnect { get; init; }

        public StatusCode? Inverter { get; init; }

        public StatusCode? OperationalMode { get; init; }

        public StatusCode? LocalControlMode { get; init; }

        public StatusCode? StorageMode { get; init; }

        public StatusCode? Manufacturer { get; init; }

        /// <summary>Those that this report has raised.</summary>
        public IReadOnlyList<string>? Alarms { get; init; }

        /// <inheritdoc cref="Abilities.Impossible"/>
        public IReadOnlyDictionary<string, double>? Impossible { get; init; }
    }

    public sealed record Availability : ReportedFacts.Availability
    {
        public Availability(ReportedFacts.Availability facts)
            : base(facts) { }

        public double? AvailableAbsorbW { get; init; }

        public double? AvailableAbsorbVar { get; init; }

        /// <inheritdoc cref="Abilities.Impossible"/>
        public IReadOnlyDictionary<string, double>? Impossible { get; init; }
    }

    /// <param name="Value">The code's name. A reserved code is given as its number.</param>
    public sealed record StatusCode(string Value, DateTimeOffset? Since);

    /// <param name="Flags">The names of the bits that are set, such as <c>connected</c>, or <c>bit7</c> for a reserved one.</param>
    public sealed record StatusFlags(IReadOnlyList<string> Flags, DateTimeOffset? Since)
    {
        /// <summary>The edition of 2013 sends this in place of bits.</summary>
        public int? Code { get; init; }
    }
}
