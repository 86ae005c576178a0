using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>The latest that a device said on one topic.</summary>
/// <param name="Original">The message in the device's protocol, so that it can be given back whole.</param>
[StoredAs("report")]
public sealed record DeviceReport(Key Device, ReportTopic Topic, ReportedFacts Facts, byte[] Original)
    : DevicePart(Device)
{
    private const int LargestSharedBytes = 4096;

    private static readonly string[] Slots = Array.ConvertAll(Enum.GetValues<ReportTopic>(), topic =>
        $"report/{topic}"
    );

    private static readonly SharedValues<byte[]> SharedMessages = new(
        EqualityComparer<byte[]>.Create((one, other) => one.AsSpan().SequenceEqual(other), HashOf)
    );

    private static readonly SharedValues<ReportedFacts.Abilities> SharedAbilities = new(
        EqualityComparer<ReportedFacts.Abilities>.Create(
            (one, other) => one!.SaysTheSameAs(other),
            facts => facts.Ratings.GetHashCode()
        )
    );

    /// <summary>For a capability or settings: what it said before. A value is null where it had said nothing.</summary>
    public ImmutableArray<Former<ReportedFacts.Abilities?>>? FormerAbilities { get; init; }

    public override StoredRecord At(Stamp commit) =>
        this with
        {
            Changed = commit,
            FormerAbilities = FormerAbilities?.At(commit),
        };

    public override StoredRecord AsActivity() => this with { Original = [], FormerAbilities = null };

    /// <summary>What it said just after the commit with this sequence.</summary>
    internal ReportedFacts.Abilities? AbilitiesAt(long sequence) =>
        (FormerAbilities ?? []).ValueAt(sequence, Facts as ReportedFacts.Abilities);

    /// <summary>The same report, with what other devices have too in one instance. Settings also have a time of their own.</summary>
    internal DeviceReport Sharing()
    {
        if (Facts is not ReportedFacts.Abilities abilities)
        {
            return this;
        }

        var isNamePlate = Topic == ReportTopic.Capability && Original.Length <= LargestSharedBytes;
        return this with
        {
            Facts = SharedAbilities.Of(abilities),
            Original = isNamePlate ? SharedMessages.Of(Original) : Original,
        };
    }

    /// <summary>This report as the successor of another. Where the ratings or modes have changed, the former ones are kept.</summary>
    internal DeviceReport Following(DeviceReport? before)
    {
        if (Facts is not ReportedFacts.Abilities abilities)
        {
            return this;
        }

        var known = before?.Facts as ReportedFacts.Abilities;
        var history = before?.FormerAbilities ?? [];
        return this with { FormerAbilities = abilities.SaysTheSameAs(known) ? history : history.Remember(known) };
    }

    internal static string PathOf(Key device, ReportTopic topic) => PathOf(device, SlotOf(topic));

    protected internal override string Slot() => SlotOf(Topic);

    private static int HashOf(byte[] message)
    {
        var hash = new HashCode();
        hash.AddBytes(message);
        return hash.ToHashCode();
    }

    private static string SlotOf(ReportTopic topic) => Slots[(int)topic];
}

public enum ReportTopic
{
    Capability,
    Settings,
    Status,
    Availability,
    Information,
    DeviceStatus,
    PowerStatus,
    ConnectionPoint,
}

/// <summary>What the fleet acts on in a report, whatever the protocol. <see cref="WholeReport"/> has the rest.</summary>
[JsonDerivedType(typeof(Abilities), "abilities")]
[JsonDerivedType(typeof(Status), "status")]
[JsonDerivedType(typeof(Availability), "availability")]
[JsonDerivedType(typeof(Information), "information")]
[JsonDerivedType(typeof(DeviceStatus), "deviceStatus")]
[JsonDerivedType(typeof(PowerStatus), "powerStatus")]
[JsonDerivedType(typeof(ConnectionPoint), "connectionPoint")]
public abstract record ReportedFacts
{
    private ReportedFacts() { }

    /// <summary>The name plate, or the settings within it.</summary>
    /// <param name="Modes">The modes that it supports or has enabled, if it says.</param>
    public record Abilities(
        [property: JsonRequired, JsonPropertyOrder(-1)] Ratings Ratings,
        [property: JsonPropertyOrder(-1)] ImmutableArray<Mode>? Modes
    ) : ReportedFacts
    {
        /// <summary>True for a device without a set-point, which comes as near to one as its limit lets it.</summary>
        public bool? TakesSetPointAsLimit { get; init; }

        /// <summary>True for a Modbus device whose volt-var curve can have a reference that follows the voltage.</summary>
        public bool? HasAutonomousVRef { get; init; }

        /// <summary>The ramp rate that it is set to, in percent of its rating a second. Verdicts allow for it.</summary>
        public decimal? GradWPct { get; init; }

        internal bool SaysTheSameAs(Abilities? other) =>
            other is not null
            && this with { Modes = other.Modes } == other
            && Modes.HasValue == other.Modes.HasValue
            && (Modes ?? []).SequenceEqual(other.Modes ?? []);
    }

    public record Status([property: JsonRequired, JsonPropertyOrder(-1)] DateTimeOffset Time) : ReportedFacts
    {
        public bool? Connected { get; init; }

        public bool? Operating { get; init; }

        public bool? Fault { get; init; }

        public double? SocPct { get; init; }
    }

    public record Availability([property: JsonRequired, JsonPropertyOrder(-1)] DateTimeOffset Time) : ReportedFacts
    {
        public double? AvailableW { get; init; }

        public double? AvailableVar { get; init; }

        public double? ReservePct { get; init; }

        public double? ReserveChargePct { get; init; }

        public uint? DischargeSeconds { get; init; }

        public uint? ChargeSeconds { get; init; }
    }

    public sealed record Information(
        string? Manufacturer,
        string? Model,
        string? SerialNumber,
        string? HardwareVersion,
        string? SoftwareVersion
    ) : ReportedFacts;

    /// <summary>About the controller, not the DER behind it.</summary>
    public sealed record DeviceStatus(DateTimeOffset Time, bool? Operating, uint? OperatingSeconds, uint? StartCount)
        : ReportedFacts;

    /// <summary>About the controller's own supply.</summary>
    public sealed record PowerStatus(DateTimeOffset Time, bool OnBattery, double? ChargePct) : ReportedFacts;

    /// <param name="Id">The meter's identifier; in Australia, the NMI.</param>
    public sealed record ConnectionPoint([property: AuditedAs("connectionPointId")] string Id) : ReportedFacts;
}
