using System.Collections.Immutable;
using System.Text;

namespace Sep2.Fleet;

/// <summary>A device's request for energy in a window, with the answers that it has had. Its key is its id.</summary>
[StoredAs("reservation")]
public sealed record Reservation(Key Key, Reference<Device> Device, FlowRequest Request) : LiveRecord
{
    public const string Kind = "reservation";

    /// <summary>The answers that are kept. The audit trail has the earlier ones.</summary>
    public const int MaxGrants = 32;

    public Stamp Created { get; init; }

    /// <summary>The device's <see cref="Fleet.Device.Alias"/> when it asked, which changes when the site gets other equipment.</summary>
    public Key? Equipment { get; init; }

    /// <summary>The groups whose capacity its grant counts against.</summary>
    public ImmutableArray<Key> Groups { get; init; } = [];

    /// <summary>What a user has allowed in place of the request. Its energy includes what had flowed by then.</summary>
    public FlowTerms? Allowed { get; init; }

    /// <summary>Oldest first. Only the last can stand.</summary>
    public ImmutableArray<FlowGrant> Grants { get; init; } = [];

    public DateTimeOffset? Withdrawn { get; init; }

    public static Key KeyOf(Key device, string mrid) => Key.DerivedFrom(Encoding.UTF8.GetBytes($"{device}/{mrid}"));

    /// <summary>The newest answer, or null while there is none.</summary>
    public FlowGrant? Answer() => Grants.LastOrDefault();

    /// <summary>When neither the request nor an answer says anything any more.</summary>
    public DateTimeOffset End() =>
        Grants.Select(grant => grant.Terms).Append(Request.Terms).Append(Ceiling()).Max(terms => terms.Interval.End);

    public ReservationStatus StatusAt(DateTimeOffset now) =>
        Answer() switch
        {
            _ when Withdrawn is not null => ReservationStatus.Withdrawn,
            null => now < End() ? ReservationStatus.Pending : ReservationStatus.Expired,
            var answer when answer.IsDenial() => ReservationStatus.Denied,
            var answer => now < answer.Terms.Interval.End ? ReservationStatus.Granted : ReservationStatus.Ended,
        };

    /// <summary>What the device's Responses to one answer are stored under.</summary>
    public EventIdentity IdentityOf(uint grant) =>
        new(
            Kind,
            Key.DerivedFrom(Encoding.UTF8.GetBytes($"{Key}/{grant}")),
            Key.ToString(),
            Request.Terms.Interval.End
        );

    public override string Path() => $"reservation/{Key}";

    public override StoredRecord At(Stamp commit) => this with { Changed = commit, Created = Created.Or(commit) };

    public override Lane Lane() => Fleet.Lane.Routine;

    public override StoredRecord AsActivity() => this with { Grants = [.. Grants.TakeLast(1)] };

    public override Key? DeviceKey() => Device.Key;

    public override Id<Device>? DeviceId() => Device.Id;

    /// <summary>The most that may be granted.</summary>
    internal FlowTerms Ceiling() => Allowed ?? Request.Terms;

    internal PowerFlow Flow() => Request.Terms.EnergyWh < 0 ? PowerFlow.Draw : PowerFlow.Injection;

    /// <summary>The terms that hold capacity, if any do.</summary>
    internal FlowTerms? Standing() =>
        Answer() is { Cancelled: null } answer && !answer.IsDenial() ? answer.Terms : null;

    /// <summary>The energy that its grants are taken to have given by a time, as a magnitude. No meter is asked.</summary>
    internal double UsedWh(DateTimeOffset time) =>
        Answer() is { } answer ? answer.EarlierWh + answer.Terms.UsedWh(time) : 0;

    /// <summary>The reservation with a further answer in place of the last.</summary>
    internal Reservation Answered(
        Change change,
        FlowTerms terms,
        string? reason,
        string decidedBy,
        bool isRevision = false
    )
    {
        var before = Answer();
        var creationTime = Math.Max(change.Time.ToUnixTimeSeconds(), (before?.CreationTime ?? 0) + 1);
        var answer = new FlowGrant((before?.Number ?? 0) + 1, terms, change.Time, creationTime, decidedBy)
        {
            Reason = reason,
            IsRevision = isRevision,
            EarlierWh = UsedWh(change.Time),
        };
        return this with { Grants = [.. GrantsCancelledAt(change.Time).TakeLast(MaxGrants - 1), answer] };
    }

    internal Reservation WithdrawnAt(DateTimeOffset time) =>
        this with
        {
            Withdrawn = time,
            Grants = [.. GrantsCancelledAt(time)],
        };

    internal AuditEntry Audit(string action, string detail) =>
        new($"{Kind}.{action}", $"reservation {Key}: {detail}") { Device = Device.Id };

    // A grant that has run to its end is not cancelled afterwards.
    private IEnumerable<FlowGrant> GrantsCancelledAt(DateTimeOffset time) =>
        Grants.Select(grant =>
            grant.Cancelled is null && (grant.IsDenial() || time < grant.Terms.Interval.End)
                ? grant with
                {
                    Cancelled = time,
                }
                : grant
        );
}

public enum ReservationStatus
{
    /// <summary>It waits for a user's decision.</summary>
    Pending,
    Granted,
    Denied,
    Withdrawn,

    /// <summary>Its grant has run to its end.</summary>
    Ended,

    /// <summary>Its window has passed without a decision.</summary>
    Expired,
}
