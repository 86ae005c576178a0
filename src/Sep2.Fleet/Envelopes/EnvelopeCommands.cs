using System.Runtime.InteropServices;

namespace Sep2.Fleet;

public sealed class EnvelopeCommands(
    DeviceIndex deviceIndex,
    SeriesIndex seriesIndex,
    ProgramIndex programIndex,
    FleetWriter writer,
    ModeSupport support,
    EnvelopeOptions options,
    IFleetStore store
) : IDisposable
{
    private const int SitesNamedInAudit = 20;

    // Comparing many sites takes seconds, so a small and frequent publisher would always get in between.
    private readonly SemaphoreSlim _secondTry = new(1);

    /// <summary>Takes all of the publication or none. It is one audit entry, and none if it changes nothing.</summary>
    public Task<EnvelopeOutcome> PublishAsync(Requester actor, EnvelopePublication publication) =>
        CommitAsync(actor, change => Publish(change, publication));

    /// <summary>What <see cref="PublishAsync"/> would answer, or its refusal. Nothing is stored.</summary>
    public EnvelopeOutcome DryRun(Requester actor, EnvelopePublication publication, DateTimeOffset now) =>
        Publish(new(actor, now), publication);

    /// <summary>Takes away all of a site's limits within the window, as far as that has not passed.</summary>
    public Task WithdrawAsync(Requester actor, Id<Device> id, Interval window) =>
        CommitAsync(actor, change => Withdraw(change, id, window));

    /// <summary>Why the site cannot be sent such a limit of an envelope, or null.</summary>
    public string? WhyNotSent(DeviceEntry entry, ModeSetting limit) =>
        support.GapOf(entry, new ModeSet([limit]), OrderKind.Envelope)?.Reason;

    public void Dispose() => _secondTry.Dispose();

    /// <summary>Replaces all that a north-bound source has in any site's envelope. Other parties' limits stay.</summary>
    internal Task ReviseLayerAsync(Requester actor, string source, Dictionary<Key, List<ModeSteps>> wanted) =>
        CommitAsync(actor, change =>
        {
            var changed = seriesIndex
                .Devices.Where(entry => entry.SeriesOf(group: null)?.HasLayerOf(source) == true)
                .Select(entry => entry.Key)
                .Union(wanted.Keys)
                .Select(key => deviceIndex.Find(key))
                .OfType<DeviceEntry>()
                .Where(entry => ReviseLayer(change, entry, source, wanted.GetValueOrDefault(entry.Key, [])))
                .Select(entry => entry.Device.Id)
                .ToList();
            if (changed.Count > 0)
            {
                change.Audit(
                    new("envelope.published", $"{changed.Count} sites changed: {Named(changed)}")
                    {
                        Device = changed is [var only] ? only : null,
                    }
                );
            }

            return changed.Count;
        });

    private static string Named(List<Id<Device>> sites) =>
        string.Join(", ", sites.Take(SitesNamedInAudit))
        + (sites.Count > SitesNamedInAudit ? $" and {sites.Count - SitesNamedInAudit} more" : "");

    private static ImmutableArray<string> PublishersOf(OrderSeries before, Change change) =>
        before.Publishers.Contains(change.Actor) ? before.Publishers : before.Publishers.Add(change.Actor);

    private static AuditEntry AuditEntryOf(EnvelopePublication publication, List<Id<Device>> changed)
    {
        var intervals = publication.Intervals();
        var detail =
            $"{intervals} intervals of {publication.IntervalSeconds} s from {publication.Start.Rfc3339()}; "
            + $"{changed.Count} of {publication.Sites.Count} sites changed: {Named(changed)}";
        return new("envelope.published", detail) { Device = changed is [var only] ? only : null };
    }

    /// <summary>Changes run side by side. One that has lost a race holds new ones back until it is through.</summary>
    private async Task<T> CommitAsync<T>(Requester actor, Func<Change, T> decide)
    {
        T DecideSurely(Change change)
        {
            var result = decide(change);

            // Where nothing is written, no guard notices that another node has stored other values.
            return change.IsEmpty && store.StaleReason is { } staleReason
                ? throw new StoreException(staleReason)
                : result;
        }

        await _secondTry.WaitAsync();
        _secondTry.Release();
        await store.CatchUpAsync();
        if (await writer.TryCommitAsync(actor, DecideSurely) is (true, var outcome))
        {
            return outcome;
        }

        await _secondTry.WaitAsync();
        try
        {
            return await writer.CommitAsync(actor, DecideSurely);
        }
        finally
        {
            _secondTry.Release();
        }
    }

    /// <returns>Whether the site's envelope changes.</returns>
    private bool Withdraw(Change change, Id<Device> id, Interval window)
    {
        var entry = deviceIndex.Find(id, change.Scope) ?? throw FleetException.NotFound("device", id);
        var start = window.Start.ToUnixTimeSeconds();
        var noLimits = SegmentValues.EnvelopeModes.Select(mode => (mode, new long?[1])).ToList();
        if (
            window.IsEmpty
            || !Revise(change, entry, new(start, window.End.ToUnixTimeSeconds() - start, noLimits), new())
        )
        {
            return false;
        }

        var until = window.End == DateTimeOffset.MaxValue ? "on" : $"to {window.End.Rfc3339()}";
        change.Audit(
            new("envelope.withdrawn", $"from {window.From(change.Time).Start.Rfc3339()} {until}") { Device = id }
        );
        return true;
    }

    private EnvelopeOutcome Publish(Change change, EnvelopePublication publication)
    {
        var entries = EnvelopeRules.Admit(deviceIndex, change.Scope, publication, change.Time);
        var changed = new List<Id<Device>>();
        var lists = new RevisionLists();
        var unsupported = new List<(Id<Device>, string)>();
        foreach (var (index, (entry, site)) in entries.Zip(publication.Sites).Index())
        {
            try
            {
                if (
                    Revise(
                        change,
                        entry,
                        new(publication.StartOf(site).ToUnixTimeSeconds(), publication.IntervalSeconds, site.Limits),
                        lists
                    )
                )
                {
                    changed.Add(entry.Device.Id);
                }
            }
            catch (FleetException refusal)
            {
                throw refusal.Within($"sites[{index}]");
            }

            if ((GapOf(entry, site)?.Reason ?? WhyNoFallback(entry, site)) is { } reason)
            {
                unsupported.Add((entry.Device.Id, reason));
            }
        }

        if (changed.Count > 0)
        {
            change.Audit(AuditEntryOf(publication, changed));
        }

        return new(entries.Count, changed.Count, unsupported);
    }

    /// <summary>An envelope may go out in another mode, but a default does not. The site would then run freely afterwards.</summary>
    private string? WhyNoFallback(DeviceEntry entry, SiteLimits site)
    {
        var fallbacks = programIndex
            .Of(entry)
            .Current.SelectMany(program => program.DefaultControl.Settings)
            .Where(setting => setting.Mode.Limits == PowerFlow.Injection)
            .ToList();
        var named = fallbacks.FindIndex(setting => site.Limits.Any(limit => limit.Mode == setting.Mode));
        return named < 0 || fallbacks.Exists(support.TraitsOf(entry).CanSend)
            ? null
            : $"It cannot be sent its default {fallbacks[named].Mode}, so nothing limits it when the envelope runs out. Give it a default in a mode that it has, such as maxLimWPct.";
    }

    private ModeGap? GapOf(DeviceEntry entry, SiteLimits site)
    {
        var highest = site
            .Limits.Select(limit => (limit.Mode, Watts: limit.Values.Max()))
            .Where(limit => limit.Watts is not null);
        return support.GapOf(
            entry,
            new ModeSet(highest.Select(limit => limit.Mode.Set(limit.Watts!.Value))),
            OrderKind.Envelope
        );
    }

    /// <returns>Whether the site's envelope changes.</returns>
    private bool Revise(Change change, DeviceEntry entry, EnvelopeEdit edit, RevisionLists lists)
    {
        CompanyOrderRules.RequireEnvelope(change.Scope, entry, change.Time);
        var now = change.Time.ToUnixTimeSeconds();
        var before = entry.SeriesOf(group: null) ?? new(entry.Key, null);
        var publishers = PublishersOf(before, change);
        var reviser = ReviserOf(entry, before, change, lists);
        var standing = before.Layers is null ? reviser.Standing : before.LayerOf(source: null);
        var wanted = edit.Over(
            CollectionsMarshal.AsSpan(standing),
            now,
            publisher: (ulong)publishers.IndexOf(change.Actor),
            lists.Take()
        );
        if (wanted.Count > EnvelopeRules.MaxIntervals)
        {
            throw FleetException.LimitReached(
                null,
                $"Site '{entry.Device.Id}' would have {wanted.Count} intervals to come. The limit is {EnvelopeRules.MaxIntervals}."
            );
        }

        var after = before.Layers is null
            ? reviser.Apply(wanted, change)
            : EnvelopeLayers.Revise(before, reviser, source: null, wanted, change);
        if (after is null)
        {
            // The publication is all or nothing, so it also rests on the sites that it leaves as they are.
            change.Require(new Guard.Version(before.Path(), before.Changed.Sequence));
            return false;
        }

        change.Put(after with { Publishers = publishers });
        return true;
    }

    /// <returns>Whether the source's layer changes.</returns>
    private bool ReviseLayer(Change change, DeviceEntry entry, string source, List<ModeSteps> limits)
    {
        var before = entry.SeriesOf(group: null) ?? new(entry.Key, null);
        var publishers = PublishersOf(before, change);
        var wanted = EnvelopeLayers.SegmentsOf(limits, (ulong)publishers.IndexOf(change.Actor), change.Time);
        if (
            EnvelopeLayers.Revise(before, ReviserOf(entry, before, change, new()), source, wanted, change)
            is not { } after
        )
        {
            return false;
        }

        change.Put(after with { Publishers = publishers });
        return true;
    }

    private SeriesReviser ReviserOf(DeviceEntry entry, OrderSeries before, Change change, RevisionLists lists)
    {
        // The margin is for a poll that is answered while this change is on its way to the disk.
        var servedUntil = options.ServedUntil(programIndex.Of(entry), change.Time).AddMinutes(1);
        return new(entry, before, change.Time.ToUnixTimeSeconds(), lists)
        {
            ServedUntil = servedUntil.ToUnixTimeSeconds(),
        };
    }
}
