namespace Sep2.OpenAdr;

/// <summary>What one poll has found out, apart from the events.</summary>
/// <param name="Fault">Why the poll is not complete, or null.</param>
internal sealed record PollResult(string? Version, Ven? Ven, IReadOnlyList<string> Notes, string? Fault);

/// <summary>Reads one VTN. A step that fails keeps no other from being tried, so a new limit gets through where it can.</summary>
internal sealed class Poller(
    VtnOptions options,
    VtnClient client,
    EventKeeper keeper,
    Secret? webhookToken,
    TimeProvider clock
)
{
    // What need not be asked at each poll is asked this often.
    private static readonly TimeSpan Pause = TimeSpan.FromMinutes(10);

    private DateTimeOffset _askForEndedAt;
    private (DateTimeOffset Until, string Note)? _unregistered;
    private (DateTimeOffset Until, string Programs, string? Note)? _subscribed;

    /// <param name="known">Our VEN as it was last found.</param>
    public async Task<PollResult> PollAsync(Ven? known, CancellationToken cancel)
    {
        var faults = new List<VtnException>();
        async Task<bool> TryAsync(Func<Task> step)
        {
            // Without a connection or a token, each further step would fail in the same way.
            if (faults.Exists(fault => fault.IsUnreachable))
            {
                return false;
            }

            try
            {
                await step();
                return true;
            }
            catch (VtnException fault)
            {
                faults.Add(fault);
                return false;
            }
        }

        OpenAdrVersion? version = null;
        var ven = known;
        Dictionary<string, JsonElement> programs = [];
        Dictionary<string, ListedEvent> events = [];
        if (await TryAsync(async () => version = await client.VersionAsync(cancel)))
        {
            var knowsGrants = await TryAsync(async () => ven = await RegisterAsync(known, cancel));
            var hasPrograms = await TryAsync(() => client.ListProgramsAsync(ven?.Targets ?? [], programs, cancel));
            var isComplete =
                await TryAsync(() => client.ListEventsAsync(ven?.Targets ?? [], events, cancel)) && knowsGrants;
            await keeper.StoreAsync(events, programs, isComplete);
            if (isComplete)
            {
                await TryAsync(() => WithdrawMissingAsync(events, programs, cancel));
            }

            if (hasPrograms && faults.Count == 0)
            {
                await SubscribeAsync([.. programs.Keys.Order(StringComparer.Ordinal)], cancel);
            }
        }

        // A VTN that was away may have lost the subscription.
        _subscribed = faults.Count > 0 && _subscribed is { } last ? last with { Until = default } : _subscribed;
        string?[] notes = [_unregistered?.Note, _subscribed?.Note];
        return new(version?.ToString(), ven, [.. notes.OfType<string>()], faults.FirstOrDefault()?.Message);
    }

    /// <returns>Null where the VTN has no VEN for us. Events without targets need none.</returns>
    /// <exception cref="VtnException">Also if a VEN with targets can no longer be read, since its events would seem deleted.</exception>
    private async Task<Ven?> RegisterAsync(Ven? known, CancellationToken cancel)
    {
        if (options.Access.ClientId is null)
        {
            return null;
        }

        var isPaused = _unregistered?.Until > clock.GetUtcNow();
        try
        {
            var ven = await client.FindVenAsync(cancel) ?? (isPaused ? null : await client.RegisterAsync(cancel));
            _unregistered = ven is null ? _unregistered : null;
            return ven;
        }
        catch (VtnException refusal) when (refusal.IsDeclined && known is not { Targets.Count: > 0 })
        {
            var note = $"The VEN is not registered, so it may miss events with targets. {refusal.Message}";
            _unregistered = isPaused ? _unregistered : (clock.GetUtcNow() + Pause, note);
            return null;
        }
    }

    /// <summary>An event that a listing lacks counts as deleted only if its own URL says so too.</summary>
    private async Task WithdrawMissingAsync(
        Dictionary<string, ListedEvent> listed,
        Dictionary<string, JsonElement> programs,
        CancellationToken cancel
    )
    {
        // Some VTNs stop listing an event once it has ended. Asking for all of those at each poll would delay new orders.
        var now = clock.GetUtcNow();
        var asksForEnded = now >= _askForEndedAt;
        _askForEndedAt = asksForEnded ? now + Pause : _askForEndedAt;
        var missing = keeper
            .Events.Where(followed => followed.Record.Withdrawn is null && !listed.ContainsKey(followed.Record.Id))
            .Where(followed => asksForEnded || !HasEndedBy(followed, now))
            .OrderBy(followed => HasEndedBy(followed, now))
            .ToList();
        List<string> deleted = [];
        Dictionary<string, ListedEvent> unlisted = [];
        VtnException? failure = null;
        foreach (var followed in missing.TakeWhile(_ => failure is null or { Status: not null }))
        {
            try
            {
                var id = followed.Record.Id;
                if (
                    HasEndedBy(followed, now - EventKeeper.ListedFor)
                    || await client.FindEventAsync(id, cancel) is not { } json
                )
                {
                    deleted.Add(id);
                }
                else if (json.TextOrNull("id") == id && CanonicalJson.TargetsOf(json) is var targets)
                {
                    // A VTN hides the targets that a request does not name, and an event without any would reach everybody.
                    if (targets.Count > 0 || followed.Wire is { Targets.Count: 0 })
                    {
                        unlisted[id] = new(json, targets);
                    }
                }
            }
            catch (VtnException unanswered)
            {
                failure = unanswered;
            }
        }

        await keeper.StoreAsync(unlisted, programs, isComplete: true);
        await keeper.WithdrawAsync(deleted);
        if (failure is not null)
        {
            throw failure;
        }
    }

    /// <summary>An event that starts when it is read never counts, since it would run again if it were forgotten.</summary>
    private static bool HasEndedBy(FollowedEvent followed, DateTimeOffset time) =>
        followed is { Refusal: null, Meaning: { Timing: { } timing } meaning }
        && !TimingRules.StartsWhenRead(meaning.Wire)
        && timing.End <= time.ToUnixTimeSeconds();

    private async Task SubscribeAsync(List<string> programs, CancellationToken cancel)
    {
        var (now, key) = (clock.GetUtcNow(), string.Join('\n', programs));
        if (
            options.CallbackUrl is not { } callback
            || (_subscribed is { } last && last.Until > now && last.Programs == key)
        )
        {
            return;
        }

        try
        {
            await client.SubscribeAsync(callback, webhookToken!, programs, cancel);
            _subscribed = (now + Pause, key, null);
        }
        catch (VtnException refusal)
        {
            _subscribed = (
                now + Pause,
                key,
                $"The webhook is not subscribed, so changes wait for the next poll. {refusal.Message}"
            );
        }
    }
}
