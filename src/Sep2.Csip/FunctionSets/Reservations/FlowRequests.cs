namespace Sep2.Csip;

/// <summary>A device's FlowReservationRequests. Each is listed until nothing is left of its window or its grant.</summary>
internal sealed class FlowRequests(ReservationIndex index, ReservationCommands commands, ClientParts parts)
    : IItems<DeviceEntry, Reservation>
{
    private const byte Requested = 0;
    private const byte Cancelled = 1;

    public ValueTask<Slice<Reservation>> ListAsync(Place<DeviceEntry> list, Page page)
    {
        var listed = index
            .Of(list.Subject.Key, list.Call.Now)
            .OrderBy(reservation => reservation.Request.Terms.Interval.Start)
            .ThenByDescending(reservation => reservation.Request.CreationTime)
            .ThenByDescending(reservation => reservation.Request.Mrid, StringComparer.Ordinal);
        return new(page.Of([.. listed], reservation => reservation.Request.Terms.Interval.Start.ToUnixTimeSeconds()));
    }

    public ValueTask<Reservation?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(
            Key.TryParse(name.Span, out var key) && index.Find(key) is { } found && found.Device.Key == list.Subject.Key
                ? found
                : null
        );

    public string NameOf(Reservation item) => item.Key.ToString();

    public ValueTask<Resource> ShowAsync(Place<Reservation> at)
    {
        var (request, withdrawn) = (at.Subject.Request, at.Subject.Withdrawn);
        return new(
            new FlowReservationRequest
            {
                MRID = Convert.FromHexString(request.Mrid),
                Description = request.Description,
                CreationTime = request.CreationTime.ToUnixTimeSeconds(),
                DurationRequested = (ushort?)request.DurationSeconds,
                EnergyRequested = FlowWire.EnergyOf(request.Terms),
                PowerRequested = FlowWire.PowerOf(request.Terms),
                IntervalRequested = new()
                {
                    Start = request.Terms.Interval.Start.ToUnixTimeSeconds(),
                    Duration = (uint)request.Terms.Interval.Duration.TotalSeconds,
                },
                RequestStatus = new()
                {
                    Status = withdrawn is null ? Requested : Cancelled,
                    DateTime = (withdrawn ?? at.Subject.Created.Time).ToUnixTimeSeconds(),
                },
            }
        );
    }

    /// <summary>A request that is posted again, as after a lost answer, is the same request.</summary>
    public async Task<Outcome> AddAsync(Place<DeviceEntry> at, FlowReservationRequest posted, Body body)
    {
        var (key, isNew) = await TakeAsync(at, posted, body);
        return isNew ? Outcome.Created($"{at.Href}/{key}") : Outcome.Replaced($"{at.Href}/{key}");
    }

    public async Task<Outcome> ReplaceAsync(Place<Reservation> at, FlowReservationRequest put, Body body)
    {
        if (Mrids.Canonical(put.MRID) != at.Subject.Request.Mrid)
        {
            throw Refused.Value("The mRID is not that of this request.");
        }

        await TakeAsync(at, put, body);
        return Outcome.Done;
    }

    private async Task<(Key Key, bool IsNew)> TakeAsync(Place at, FlowReservationRequest sent, Body body)
    {
        var (entry, actor, mrid) = (at.Device!, at.Call.Caller.Actor, Mrids.Canonical(sent.MRID));
        var key = Reservation.KeyOf(entry.Key, mrid);
        var isNew = false;
        switch (sent.RequestStatus.Status)
        {
            case Requested:
                var request = new FlowRequest(
                    mrid,
                    WireValues.TimeOf(sent.CreationTime, "creationTime"),
                    FlowWire.TermsOf(sent)
                )
                {
                    DurationSeconds = sent.DurationRequested,
                    Description = sent.Description is { } text ? Pki.PeerText.Printable(text) : null,
                };
                (_, isNew) = await commands.RequestAsync(actor, entry, request);
                break;
            case Cancelled when index.Find(key) is null:
                throw Refused.Value("The mRID is not that of a request of this device, so there is nothing to cancel.");
            case Cancelled:
                await commands.WithdrawAsync(actor, key);
                break;
            default:
                throw Refused.Value(
                    $"The requestStatus {sent.RequestStatus.Status} is reserved. It is 0 to request, or 1 to cancel."
                );
        }

        // This notes the contact, and any departure from the schema.
        return await parts.CommitAsync(at, body, (_, _) => (key, isNew));
    }
}
