using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>
/// Takes one function set's events from their receipt to their end, and queues the Responses that each asks for. What it
/// knows outlasts a restart. It is safe for concurrent use.
/// </summary>
/// <param name="name">Under which its state is saved, in the plural.</param>
/// <param name="newResponse">Makes an empty Response of the function set's own type.</param>
internal sealed class FollowedEvents<TEvent>(FollowerContext context, string name, Func<TEvent, Response> newResponse)
    where TEvent : Event
{
    private const int MaxRandomization = 3600;

    private readonly Lock _gate = new();
    private readonly Dictionary<string, TEvent> _parsed = [];
    private List<FollowedEvent> _known = context.Load<List<FollowedEvent>>(name) ?? [];

    /// <summary>Whether only one of two events can run. The lower primacy and then the newer one ends the other.</summary>
    public Func<TEvent, TEvent, bool> Conflict { get; init; } = (_, _) => false;

    /// <summary>Whether the device has the means to follow an event.</summary>
    public Func<TEvent, bool> Applies { get; init; } = _ => true;

    /// <summary>Whether the device has accepted an event in force. Only then is that reported as started.</summary>
    public Func<TEvent, bool> IsTaken { get; init; } = _ => true;

    /// <summary>Whether the customer stays out of an event at this moment.</summary>
    public Func<TEvent, bool> OptsOut { get; init; } = _ => false;

    /// <summary>How long the customer may stay out of an event, and still count as having taken part.</summary>
    public Func<TEvent, TimeSpan> AllowedOverride { get; init; } = _ => TimeSpan.Zero;

    /// <summary>Adds what is particular to the function set to a Response. It is also told of those that nobody asked for.</summary>
    public Action<TEvent, FollowedEvent, Response>? Responding { get; init; }

    /// <summary>The events that the device is to follow, as of the last <see cref="Step"/>.</summary>
    public IReadOnlyList<TEvent> InForce { get; private set; } = [];

    /// <summary>Takes all that one complete poll has found. An event that is no longer listed is not cancelled by that.</summary>
    public void Take(IEnumerable<(TEvent Event, byte Primacy)> listed, Edition edition = Edition.Sep2018)
    {
        lock (_gate)
        {
            var now = context.Clock.Now;
            var known = _known.ToDictionary(followed => followed.Mrid);
            var next = new List<FollowedEvent>();
            foreach (var (wire, primacy) in listed.DistinctBy(item => MridOf(item.Event)))
            {
                var followed = known.Remove(MridOf(wire), out var before)
                    ? before
                    : Receive(wire, primacy, edition, now);
                followed = followed with { Primacy = primacy, IsListed = true };
                next.Add(followed.Withdrawn is null ? followed with { Withdrawn = WithdrawalOf(wire, now) } : followed);
            }

            Keep([.. next, .. known.Values.Select(followed => followed with { IsListed = false })]);
        }
    }

    /// <summary>Starts and ends what is due.</summary>
    /// <returns>When an event starts or ends next.</returns>
    public DateTimeOffset? Step(DateTimeOffset now)
    {
        lock (_gate)
        {
            var open = _known.ConvertAll(followed => followed.IsOver ? followed : EndIfDue(followed, now));
            var running = open.FindAll(followed => !followed.IsOver && followed.Interval.Contains(now));
            Keep(open.ConvertAll(followed => followed.IsOver ? followed : Advance(followed, running, now)));

            var standing = _known.FindAll(followed => !followed.IsOver);
            InForce =
            [
                .. standing
                    .Where(followed =>
                        followed.OptedOutSince is null && (followed.HasStarted || followed.Interval.Contains(now))
                    )
                    .Select(WireOf),
            ];
            return standing
                .SelectMany(followed =>
                    new[] { followed.Interval.Start, followed.Interval.End, followed.Withdrawn?.Time }
                )
                .Where(edge => edge > now)
                .Min();
        }
    }

    private static string MridOf(TEvent wire) => Convert.ToHexString(wire.MRID);

    private static int Bound(short? seconds) => Math.Clamp((int)(seconds ?? 0), -MaxRandomization, MaxRandomization);

    private FollowedEvent Receive(TEvent wire, byte primacy, Edition edition, DateTimeOffset now)
    {
        var random = wire as RandomizableEvent;
        var start = Wire.TimeOf(wire.Interval.Start).AddSeconds(Draw(Bound(random?.RandomizeStart)));
        var end = start.AddSeconds(Math.Max(0, wire.Interval.Duration + (long)Draw(Bound(random?.RandomizeDuration))));
        var followed = new FollowedEvent(MridOf(wire), Encode(wire, edition), primacy, new(start, end));
        _parsed[followed.Mrid] = wire;
        if (WithdrawalOf(wire, now) is { } withdrawal)
        {
            return End(followed, withdrawal.Status);
        }

        Respond(followed, ResponseStatus.Received);
        if (!Applies(wire))
        {
            return End(followed, ResponseStatus.NotApplicable);
        }

        // An event without a duration, such as the denial of a reservation, says all by being received.
        if (wire.Interval.Duration == 0)
        {
            return followed with { IsOver = true };
        }

        return end <= now ? End(followed, ResponseStatus.ExpiredOnArrival) : followed;
    }

    private static byte[] Encode(TEvent wire, Edition edition)
    {
        try
        {
            return SepXml.ToBytes(wire, edition);
        }
        catch (InvalidOperationException e)
        {
            throw new ClientException(Trouble.Resource, $"The event {MridOf(wire)} is not valid. {e.Message}", e);
        }
    }

    private Withdrawal? WithdrawalOf(TEvent wire, DateTimeOffset now)
    {
        var random = wire as RandomizableEvent;
        var spread = Math.Max(Math.Abs(Bound(random?.RandomizeStart)), Math.Abs(Bound(random?.RandomizeDuration)));
        return wire.EventStatus.CurrentStatus switch
        {
            2 => new(now, ResponseStatus.Cancelled),
            3 => new(now.AddSeconds(Draw(spread)), ResponseStatus.Cancelled),
            4 => new(now, ResponseStatus.Superseded),
            _ => null,
        };
    }

    private int Draw(int bound) => bound == 0 ? 0 : Math.Sign(bound) * context.Random.Next(Math.Abs(bound) + 1);

    private FollowedEvent EndIfDue(FollowedEvent followed, DateTimeOffset now)
    {
        if (followed.Withdrawn is { } withdrawn && (withdrawn.Time <= now || !followed.HasStarted))
        {
            return End(followed, withdrawn.Status);
        }

        if (now < followed.Interval.End)
        {
            return followed;
        }

        followed = followed.OptedIn(now);
        if (!followed.HasStarted || followed.Overridden > AllowedOverride(WireOf(followed)))
        {
            return End(followed, ResponseStatus.EndedWithoutParticipation);
        }

        return End(
            followed,
            followed.Overridden > TimeSpan.Zero ? ResponseStatus.PartlyDone : ResponseStatus.Completed
        );
    }

    private FollowedEvent Advance(FollowedEvent followed, List<FollowedEvent> running, DateTimeOffset now)
    {
        var isRunning = followed.Interval.Contains(now);
        if (isRunning && running.Exists(rival => Outranks(rival, followed)))
        {
            return End(followed, ResponseStatus.Superseded);
        }

        var optsOut = OptsOut(WireOf(followed));
        if (optsOut != followed.OptedOutSince.HasValue)
        {
            followed = optsOut ? followed with { OptedOutSince = now } : followed.OptedIn(now);
            Respond(followed, optsOut ? ResponseStatus.OptedOut : ResponseStatus.OptedIn);
        }

        if (isRunning && !optsOut && !followed.HasStarted && IsTaken(WireOf(followed)))
        {
            followed = followed with { HasStarted = true };
            Respond(followed, ResponseStatus.Started);
        }

        return followed;
    }

    private bool Outranks(FollowedEvent one, FollowedEvent other)
    {
        var (first, second) = (WireOf(one), WireOf(other));
        var isBetter =
            one.Primacy == other.Primacy ? first.CreationTime > second.CreationTime : one.Primacy < other.Primacy;
        return isBetter && Conflict(first, second);
    }

    private FollowedEvent End(FollowedEvent followed, ResponseStatus status)
    {
        Respond(followed, status);
        return followed with { IsOver = true };
    }

    private void Respond(FollowedEvent followed, ResponseStatus status)
    {
        var wire = WireOf(followed);
        var response = newResponse(wire);
        response.Subject = wire.MRID;
        response.Status = (byte)status;
        Responding?.Invoke(wire, followed, response);
        context.Log.EventChanged(followed.Mrid, status);

        // The bits of responseRequired ask for receipt, for outcomes, and for what the customer does.
        var isAsked = status switch
        {
            ResponseStatus.Received => wire.ResponseRequired.HasBit(0),
            ResponseStatus.OptedOut or ResponseStatus.OptedIn => wire.ResponseRequired.HasBit(1)
                || wire.ResponseRequired.HasBit(2),
            _ => wire.ResponseRequired.HasBit(1),
        };
        if (isAsked && wire.ReplyTo is { Length: > 0 } replyTo)
        {
            context.Respond(replyTo, response);
        }
    }

    private TEvent WireOf(FollowedEvent followed)
    {
        if (!_parsed.TryGetValue(followed.Mrid, out var wire))
        {
            _parsed[followed.Mrid] = wire = (TEvent)SepXml.Read(followed.Xml).Value;
        }

        return wire;
    }

    private void Keep(List<FollowedEvent> next)
    {
        foreach (var forgotten in next.FindAll(followed => followed is { IsOver: true, IsListed: false }))
        {
            next.Remove(forgotten);
            _parsed.Remove(forgotten.Mrid);
        }

        if (!next.SequenceEqual(_known))
        {
            _known = next;
            context.Save(name, next);
        }
    }
}
