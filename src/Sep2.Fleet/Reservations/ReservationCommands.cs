namespace Sep2.Fleet;

/// <summary>What a user allows of a request. What is null is as the device has asked for it.</summary>
public sealed record Allowance(DateTimeOffset? Start, TimeSpan? Duration, double? PowerW, double? EnergyWh);

public sealed class ReservationCommands(
    DeviceIndex deviceIndex,
    ReservationIndex index,
    ReservationDecisions decisions,
    ReservationWriter writer
)
{
    /// <summary>A device's requests whose window has not passed, withdrawn or not.</summary>
    public const int MaxListed = 64;

    /// <summary>A device's requests in memory, where they stay for a while after their end.</summary>
    public const int MaxKept = 2000;

    private const double MaxAmount = 1e12;

    private static readonly TimeSpan LongestWindow = TimeSpan.FromDays(7);
    private static readonly TimeSpan Horizon = TimeSpan.FromDays(31);

    /// <summary>Takes a device's request, and answers it unless that is left to the DERMS. The same request again changes nothing.</summary>
    public Task<Creation<Reservation>> RequestAsync(Requester actor, DeviceEntry entry, FlowRequest request) =>
        writer.CommitAsync(actor, (change, granted) =>
        {
            var key = Reservation.KeyOf(entry.Key, request.Mrid);
            if (index.Find(key) is { } existing)
            {
                return existing.Request.Terms == request.Terms
                    ? new Creation<Reservation>(existing, IsNew: false)
                    : throw FleetException.Invalid(
                        "mRID",
                        "A request never changes. Cancel it, and post another with a new mRID."
                    );
            }

            RequireRoomFor(entry, request, change.Time);
            var device = entry.Device;
            var reservation = decisions.Placed(
                new(key, new(device.Key, device.Id), request) { Equipment = device.Alias },
                entry
            );
            change.RequireExisting(device);
            change.Audit(reservation.Audit("requested", request.Terms.Summary()));
            if (!decisions.IsLeftToDerms(entry))
            {
                var (terms, reason) = decisions.Plan(reservation, entry, granted, change.Time);
                reservation = reservation.Answered(change, terms, reason, AuditTrail.Server);
            }

            ReservationWriter.Put(change, reservation, before: null);
            return new(reservation, IsNew: true);
        });

    /// <summary>The device no longer wants it. Withdrawing twice is harmless.</summary>
    public Task WithdrawAsync(Requester actor, Key key) => writer.CommitAsync(actor, (change, _) =>
        {
            var reservation = Named(key);
            if (reservation.Withdrawn is null && change.Time < reservation.End())
            {
                change.Put(reservation.WithdrawnAt(change.Time));
                change.Audit(reservation.Audit("withdrawn", "by the device"));
            }

            return reservation;
        });

    /// <summary>Grants as much of the allowance as the limits in force and the capacities leave room for, in place of any earlier answer.</summary>
    public Task GrantAsync(Requester actor, Key key, Allowance allowance) =>
        writer.CommitAsync(actor, (change, granted) =>
        {
            var before = Open(key, change.Time);
            var entry = deviceIndex.Find(before.Device.Key)
                ?? throw FleetException.NotFound("device", before.Device.Id);
            var reservation = decisions.Placed(
                before with
                {
                    Allowed = CeilingOf(before, allowance, change.Time),
                },
                entry
            );
            granted.Remove(before);
            var (terms, reason) = decisions.Plan(reservation, entry, granted, change.Time);
            if (terms.PowerW == 0)
            {
                throw FleetException.Conflict(null, $"There is no room for any of it. {reason}");
            }

            var isRepeated = terms == before.Standing();
            if (!isRepeated || reservation.Allowed != before.Allowed)
            {
                ReservationWriter.Put(
                    change,
                    isRepeated ? reservation : reservation.Answered(change, terms, reason, change.Actor),
                    before
                );
            }

            return reservation;
        });

    /// <summary>Denies a request, and cancels any grant that it has. Denying twice is harmless.</summary>
    public Task DenyAsync(Requester actor, Key key, string? reason) => writer.CommitAsync(actor, (change, _) =>
        {
            Text.Validate(reason, "reason");
            var before = Open(key, change.Time);
            if (before.Answer() is not { IsRevision: false } answer || !answer.IsDenial())
            {
                var nothing = FlowTerms.NothingAt(change.Time.WholeSeconds());
                ReservationWriter.Put(change, before.Answered(change, nothing, reason, change.Actor), before);
            }

            return before;
        });

    private static void RequireWindow(Interval window, DateTimeOffset now, string field)
    {
        if (window.IsEmpty || window.Duration > LongestWindow)
        {
            throw FleetException.Invalid(field, $"The window lasts from 1 second to {LongestWindow.Days} days.");
        }

        if (window.End <= now || window.Start > now + Horizon)
        {
            throw FleetException.Invalid(
                field,
                $"The window has not passed, and starts within {Horizon.Days} days. It is {now.Rfc3339()} now."
            );
        }
    }

    private static FlowTerms CeilingOf(Reservation reservation, Allowance allowance, DateTimeOffset now)
    {
        var asked = reservation.Request.Terms;
        if ((allowance.Start - now)?.Duration() > Horizon)
        {
            throw FleetException.Invalid("start", $"The start is within {Horizon.Days} days of now.");
        }

        var start = allowance.Start?.WholeSeconds()
            ?? (allowance.Duration is null ? asked.Interval.Start : asked.Interval.From(now.WholeSeconds()).Start);
        var window = new Interval(start, start + allowance.Duration ?? asked.Interval.End);
        RequireWindow(window, now, allowance.Duration is null ? "start" : "durationSeconds");
        RequirePartOf(asked.PowerW, allowance.PowerW, "powerW");
        RequirePartOf(asked.EnergyWh, allowance.EnergyWh, "energyWh");
        var usedWh = Math.Sign(asked.EnergyWh) * reservation.UsedWh(now);
        return new(window, allowance.PowerW ?? asked.PowerW, allowance.EnergyWh + usedWh ?? asked.EnergyWh);
    }

    private static void RequirePartOf(double asked, double? allowed, string field)
    {
        if (
            allowed is { } given
            && (Math.Sign(given) != Math.Sign(asked) || Math.Abs(given) < 1 || Math.Abs(given) > Math.Abs(asked))
        )
        {
            throw FleetException.Invalid(
                field,
                $"{field} is {given}, but must be from {Math.Sign(asked)} to the {asked} that was asked for. Positive flows out towards the grid."
            );
        }
    }

    private void RequireRoomFor(DeviceEntry entry, FlowRequest request, DateTimeOffset now)
    {
        if (decisions.PoliciesOf(entry).Count == 0)
        {
            throw FleetException.Forbidden(null, "None of this device's groups takes reservations. Ask the operator.");
        }

        RequireWindow(request.Terms.Interval, now, "intervalRequested");
        if (
            Math.Abs(request.Terms.EnergyWh) is < 1 or > MaxAmount
            || Math.Abs(request.Terms.PowerW) is < 1 or > MaxAmount
        )
        {
            throw FleetException.Invalid(
                "energyRequested",
                "The energy and the power each have a magnitude from 1 to 10^12."
            );
        }

        if (index.Of(entry.Key, now).Count() >= MaxListed || index.CountOf(entry.Key) >= MaxKept)
        {
            throw FleetException.LimitReached(
                null,
                $"A device has at most {MaxListed} requests whose window has not passed, and {MaxKept} with its recent ones."
            );
        }
    }

    private Reservation Named(Key key) => index.Find(key) ?? throw FleetException.NotFound("reservation", key);

    private Reservation Open(Key key, DateTimeOffset now) =>
        Named(key) switch
        {
            { Withdrawn: not null } => throw FleetException.Conflict(null, $"Reservation '{key}' has been withdrawn."),
            var ended when ended.End() <= now => throw FleetException.Conflict(
                null,
                $"Reservation '{key}' ended at {ended.End().Rfc3339()}."
            ),
            var open => open,
        };
}
