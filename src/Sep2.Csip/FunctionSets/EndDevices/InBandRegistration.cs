using Microsoft.AspNetCore.Http;
using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>Clients that create and delete EndDevices.</summary>
internal sealed class InBandRegistration(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    DeviceCommands devices,
    SiteCommands sites,
    FleetWriter writer,
    Editions editions,
    CsipOptions options
)
{
    public async Task<Outcome> RegisterAsync(Place<Caller> at, EndDevice posted, Body body)
    {
        var caller = at.Subject;
        var lfdi = IdentityOf(caller, posted);
        if (
            options.InBandRegistration
            && caller.IsAggregator
            && deviceIndex.FindByLfdi(new(lfdi.ToString())) is { } registered
        )
        {
            await sites.ClaimAsync(caller.Actor, registered.Key, caller.Entry!.Device);
        }

        var key = Key.New();
        var edition = body.Document.Edition.Fits(at.Call.Edition) ? at.Call.Edition : body.Document.Edition;
        await devices.RegisterAsync(caller.Actor, _ =>
        {
            if (deviceIndex.FindByLfdi(new(lfdi.ToString())) is not null)
            {
                throw new Refused(
                    StatusCodes.Status409Conflict,
                    ReasonCode.Values,
                    $"LFDI {lfdi} is already registered."
                );
            }

            if (!options.InBandRegistration)
            {
                throw Refused.Forbidden(
                    "This server takes no registrations in band. Ask the operator to register the device."
                );
            }

            var id = Id.Parse<Device>(lfdi.ToString());
            return new(key, deviceIndex.Find(id) is null ? id : Id.From<Device>(key))
            {
                Lfdi = new(lfdi.ToString()),
                Sfdi = new(lfdi.Sfdi.ToString()),
                Aggregator = caller.IsAggregator ? caller.Entry!.Key : null,
                Enabled = posted.Enabled ?? true,
                Category = posted.DeviceCategory is { } category ? Convert.ToHexString(category) : null,
                Profile =
                    caller.IsAggregator || edition == editions.Of(caller.Entry) ? null : Editions.ProfileOf(edition),
                Groups = [.. options.InBandGroups.Select(group => groupIndex.Tree.Find(group)?.Key).OfType<Key>()],
            };
        });
        if (deviceIndex.Find(key) is { } entry)
        {
            await writer.CommitAsync(caller.Actor, change =>
            {
                entry.Note(change, body.Document.Deviations);

                // A distribution by priority shows once the order of priority has been put.
                if ((Distribution?)posted.Distribution is Distribution.Uniform or Distribution.Prorate)
                {
                    change.RequireExisting(entry.Device);
                    change.Put(Aggregations.Of(entry) with { Registered = (Distribution?)posted.Distribution });
                }
            });
        }

        return Outcome.Created(Hrefs.EndDevice(key));
    }

    public Task DeleteAsync(Place<DeviceEntry> at)
    {
        var caller = at.Call.Caller;
        var device = at.Subject.Device;

        // A disabled device must not get back in by being deleted and registered again.
        return
            device is { Enabled: true, Role: DeviceRole.Device, Link.Tunnel: null }
            && (caller.IsAggregator || options.InBandRegistration)
            ? sites.LeaveAsync(caller.Actor, device.Id)
            : throw Refused.Forbidden("Only the operator deletes this device.");
    }

    private static Lfdi IdentityOf(Caller caller, EndDevice posted)
    {
        Sfdi sfdi;
        Lfdi? claimed;
        try
        {
            sfdi = Sfdi.FromValue(posted.SFDI);
            claimed = posted.LFDI is { } bytes ? Lfdi.FromBytes(bytes) : null;
        }
        catch (FormatException wrong)
        {
            throw Refused.Value(wrong.Message);
        }

        var lfdi = caller.IsAggregator
            ? claimed ?? throw Refused.Value("A managed device needs an lFDI.")
            : OwnIdentity(caller.Peer, claimed);
        return lfdi.Sfdi == sfdi ? lfdi : throw Refused.Value($"The sFDI of LFDI {lfdi} is {lfdi.Sfdi}, not {sfdi}.");
    }

    // Every gateway in the country is trusted, so none may add itself to the fleet.
    private static Lfdi OwnIdentity(Peer peer, Lfdi? claimed)
    {
        if (peer is not { Tunnel: null, Certified: { } own })
        {
            throw Refused.Forbidden("A controller behind a gateway is registered by the operator.");
        }

        return claimed is null || claimed == own
            ? own
            : throw Refused.Forbidden($"The lFDI is not that of this client's certificate, which is {own}.");
    }
}
