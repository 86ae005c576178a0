using Sep2.Fleet;

namespace Sep2Server.Settings;

internal sealed class StorageSettings
{
    public string? Postgres { get; set; }

    public ushort FeedHours { get; set; } = 6;

    /// <summary>Zero stands for no limit.</summary>
    public ushort StaleSeconds { get; set; } = 30;

    public IEnumerable<string> Faults() => FeedHours == 0 ? ["Storage:FeedHours is at least 1."] : [];
}

internal sealed class RetentionSettings
{
    private const int TwoYears = 731;

    public bool Enabled { get; set; } = true;

    public ushort RawDays { get; set; } = 90;

    public byte IntervalMinutes { get; set; } = 15;

    public ushort IntervalDays { get; set; } = 760;

    public ushort MemoryDays { get; set; } = 7;

    public ushort EvidenceDays { get; set; } = 760;

    public ushort FeedDays { get; set; } = 3;

    public IEnumerable<string> Faults() =>
        new[]
        {
            MemoryDays == 0 ? "Retention:MemoryDays is at least 1." : null,
            RawDays <= MemoryDays
                ? $"Retention:RawDays is more than Retention:MemoryDays, {MemoryDays}, so that a control's evidence is measured on raw readings."
                : null,
            IntervalDays < RawDays ? $"Retention:IntervalDays is at least Retention:RawDays, {RawDays}." : null,
            IntervalMinutes == 0 || 60 % IntervalMinutes != 0
                ? "Retention:IntervalMinutes divides an hour, as 5, 15 and 60 do."
                : null,
            EvidenceDays < TwoYears ? $"Retention:EvidenceDays is at least {TwoYears}, which is two years." : null,
            FeedDays == 0 || FeedDays > EvidenceDays
                ? $"Retention:FeedDays is from 1 to Retention:EvidenceDays, {EvidenceDays}."
                : null,
        }.OfType<string>();

    public RetentionPolicy ToPolicy() =>
        new(
            TimeSpan.FromDays(RawDays),
            TimeSpan.FromMinutes(IntervalMinutes),
            TimeSpan.FromDays(IntervalDays),
            TimeSpan.FromDays(MemoryDays),
            TimeSpan.FromDays(EvidenceDays),
            TimeSpan.FromDays(FeedDays)
        );

    /// <summary>For the log at each start.</summary>
    public override string ToString() =>
        !Enabled
            ? "off, so nothing expires"
            : $"after {RawDays} days readings roll up into {IntervalMinutes} minutes and devices' posted documents expire; intervals expire after {IntervalDays} days; "
                + $"ended controls leave memory after {MemoryDays} days, and expire with their deliveries and the audit trail after {EvidenceDays} days; the feed reaches back {FeedDays} days";
}
