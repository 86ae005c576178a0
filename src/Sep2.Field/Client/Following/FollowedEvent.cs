using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>An event that is no DERControl, as the client knows it, and how far it has come.</summary>
/// <param name="Xml">The event as it was listed.</param>
/// <param name="Interval">With the client's own random draws.</param>
internal sealed record FollowedEvent(string Mrid, byte[] Xml, byte Primacy, Interval Interval)
{
    public bool HasStarted { get; init; }

    public bool IsOver { get; init; }

    /// <summary>The server still shows it, so forgetting it would make it new again.</summary>
    public bool IsListed { get; init; } = true;

    /// <summary>When it stops, and why, where the server has withdrawn it.</summary>
    public Withdrawal? Withdrawn { get; init; }

    /// <summary>Set while the customer has opted out.</summary>
    public DateTimeOffset? OptedOutSince { get; init; }

    /// <summary>How long the customer's earlier opt-outs have lasted while it ran.</summary>
    public TimeSpan Overridden { get; init; }

    /// <summary>The event after an opt-out that ends at this time.</summary>
    public FollowedEvent OptedIn(DateTimeOffset time) =>
        OptedOutSince is { } since && Interval.Clip(new(since, time)) is { IsEmpty: false } missed
            ? this with
            {
                OptedOutSince = null,
                Overridden = Overridden + missed.Duration,
            }
            : this with
            {
                OptedOutSince = null,
            };
}
