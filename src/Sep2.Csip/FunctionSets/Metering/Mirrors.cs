using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>MirrorUsagePoints. A mirror's key comes from its mRID, so its URI outlives restarts and its own deletion.</summary>
internal sealed class Mirrors(
    DeviceIndex deviceIndex,
    RateIndex rateIndex,
    FleetWriter writer,
    Callers callers,
    RegisterOwners owners,
    Editions editions
) : MeterItems(deviceIndex)
{
    public const int MaxPerDevice = 256;

    public override ValueTask<Resource> ShowAsync(Place<Meter> at)
    {
        var wire = Mirror.DefinitionOf(at.Subject);
        wire.PostRate = rateIndex.Of(at.Device).PostSeconds() ?? wire.PostRate ?? Rates.DefaultSeconds;
        wire.UsagePointLink = new() { Href = MeteringHrefs.UsagePoint(at.Subject.Key) };

        // CSIP's tests want only the first level here, and those of CSIP-AUS read the definitions back.
        if (!at.Call.Edition.IsAustralian())
        {
            wire.MirrorMeterReading.Clear();
        }

        return new(wire);
    }

    public async Task<Outcome> CreateAsync(Place<Caller> at, MirrorUsagePoint posted, Body body)
    {
        var href = MeteringHrefs.Mirror(Mirror.KeyOf(posted.MRID));
        return await DefineAsync(at.Call, posted, body) ? Outcome.Created(href) : Outcome.Replaced(href);
    }

    public async Task<Outcome> ReplaceAsync(Place<Meter> at, MirrorUsagePoint posted, Body body)
    {
        if (Mirror.KeyOf(posted.MRID) != at.Subject.Key)
        {
            throw Refused.Value("The mRID is not this mirror's. Post a new mirror to the list.");
        }

        await DefineAsync(at.Call, posted, body);
        return Outcome.Replaced(at.Href);
    }

    public async Task<Outcome> AddAsync(Place<Meter> at, MirrorMeterReading posted, Body body)
    {
        await AddAsync(at, [posted], body);
        return Outcome.Created($"{MeteringHrefs.UsagePoint(at.Subject.Key)}/mr/{Register.NameOf(posted.MRID)}");
    }

    public async Task<Outcome> AddAsync(Place<Meter> at, MirrorMeterReadingList posted, Body body)
    {
        await AddAsync(at, posted.MirrorMeterReading, body);
        return Outcome.Created($"{MeteringHrefs.UsagePoint(at.Subject.Key)}/mr");
    }

    /// <summary>The readings stay in the fleet's series.</summary>
    public Task DeleteAsync(Place<Meter> at) => writer.CommitAsync(at.Call.Caller.Actor, change =>
        {
            var meter = Current(at);
            change.Delete(meter);
            change.Audit(new("mirror.deleted", $"mRID {meter.Name}") { Device = at.Device!.Device.Id });
        });

    private Meter Current(Place<Meter> at) =>
        Devices.FindMeter(at.Subject.Key) is { } meter && meter.Device == at.Subject.Device
            ? meter
            : throw Refused.NotFound();

    private async Task AddAsync(Place<Meter> at, List<MirrorMeterReading> posted, Body body)
    {
        at.Device!.MarkSeen(at.Call.Now);
        await owners.RequireFreeAsync(at.Call, at.Subject.Key, posted);
        await writer.CommitAsync(at.Call.Caller.Actor, change =>
            new MirrorUpdate(change, at.Device!, Current(at), editions.Of(at.Device)).Apply(
                null,
                posted,
                body.Document.Deviations
            )
        );
    }

    /// <returns>Whether the mirror is new.</returns>
    private async Task<bool> DefineAsync(Call call, MirrorUsagePoint posted, Body body)
    {
        var own = call.Caller.RequireActive();

        // The standard's own example has "00" here.
        var placeholder = posted.DeviceLFDI.Length < Lfdi.Length && !call.Caller.IsAggregator;
        var entry = placeholder
            ? own
            : callers.OwnedBy(call.Caller, posted.DeviceLFDI)
                ?? throw Refused.Forbidden("The deviceLFDI names no device of this client.");
        string[] notes = placeholder ? ["A mirror's deviceLFDI is no LFDI. It was taken to mean this device."] : [];
        var key = Mirror.KeyOf(posted.MRID);
        entry.MarkSeen(call.Now);
        await owners.RequireFreeAsync(call, key, posted.MirrorMeterReading);
        return await writer.CommitAsync(call.Caller.Actor, change =>
        {
            var known = Devices.FindMeter(key);
            if (known is not null && known.Device != entry.Key)
            {
                throw Refused.Forbidden("Another device's mirror has this mRID.");
            }

            if (known is null && entry.Parts<Meter>().Count() >= MaxPerDevice)
            {
                throw Refused.Limit(
                    $"A device has at most {MaxPerDevice} mirrors. Delete those that it no longer uses."
                );
            }

            var meter = known
                ?? new Meter(entry.Key, key, new(Mrids.Canonical(posted.MRID)), []) { Generation = Key.New() };
            new MirrorUpdate(change, entry, meter, editions.Of(entry)).Apply(
                posted,
                posted.MirrorMeterReading,
                [.. notes, .. body.Document.Deviations]
            );
            return known is null;
        });
    }
}
