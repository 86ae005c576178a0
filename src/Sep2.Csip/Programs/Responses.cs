namespace Sep2.Csip;

/// <summary>Responses to events, which become deliveries. Each client sees the ones that it posted.</summary>
internal sealed class Responses(
    FleetState fleet,
    FleetWriter writer,
    IFleetStore store,
    Callers callers,
    Editions editions,
    Controls controls,
    Mrids mrids
) : IItems<Caller, DeviceDocument>
{
    private const string Folder = "response/";

    public ResponseSet ShowSet() => new() { MRID = mrids.Of(MridKind.ResponseSet, default) };

    public async ValueTask<Slice<DeviceDocument>> ListAsync(Place<Caller> list, Page page) =>
        list.Subject.Active is { } client ? await store.ReadNewestAsync(client.Key, Folder, page) : new(0, []);

    public async ValueTask<DeviceDocument?> FindAsync(Place<Caller> list, ReadOnlyMemory<char> name) =>
        list.Subject.Active is { } client ? await store.FindDocumentAsync(client.Key, $"{Folder}{name}") : null;

    public string NameOf(DeviceDocument item) => item.Name[Folder.Length..];

    public ValueTask<Resource> ShowAsync(Place<DeviceDocument> at) => new(at.Subject.Read<Response>());

    public async Task<Outcome> AddAsync(Place<Caller> at, Response posted, Body body)
    {
        var client = at.Subject.RequireActive();
        var entry = callers.OwnedBy(at.Subject, posted.EndDeviceLFDI)
            ?? throw Refused.Value("The endDeviceLFDI names no device of this client.");
        var control =
            Mrids.ControlOf(posted.Subject) is { } key
            && fleet.Controls.Find(key) is { } known
            && fleet.ProgramsOf(entry).WasReachedBy(known, entry.Key)
                ? known
                : throw Refused.Value("The subject is not the mRID of an event that this device was served.");

        // A clock that runs ahead must not put this report after those that are still to come.
        var created = WireValues.TimeOf(posted.CreatedDateTime ??= at.Call.Now.ToUnixTimeSeconds(), "createdDateTime");
        var time = Times.Min(created, at.Call.Now.WholeSeconds());
        var state = StateOf(posted, control, entry, time, at.Call.Now);

        posted.Href = null;
        var content = SepXml.ToBytes(posted, Edition.Sep2018);
        var name = Documents.TimedName(posted.CreatedDateTime.Value, Key.DerivedFrom(content));
        entry.MarkSeen(at.Call.Now);
        entry.Reach(Milestones.Responded);
        await writer.CommitAsync(at.Subject.Actor, change =>
        {
            change.RequireExisting(entry.Device);
            change.Archive(new DeliveryReport(control.Key, entry.Key, state, time, posted.Status));
            change.Archive(new DeviceDocument(client.Key, Folder + name, content));
            entry.Note(change, body.Document.Deviations);
        });
        return Outcome.Created($"{at.Href}/{name}");
    }

    // The 2023 numbers for 12 to 14 are unconfirmed. The number itself is kept with the delivery.
    private static DeliveryState Meaning(byte? status, Edition edition) =>
        (status, edition) switch
        {
            (12 or 13, Edition.Sep2023) => DeliveryState.Superseded,
            (14, Edition.Sep2023) => DeliveryState.Started,
            (null or 1 or 5 or 11 or 12, _) => DeliveryState.Delivered,
            (2, _) => DeliveryState.Started,
            (3 or 9, _) => DeliveryState.Completed,
            (6, _) => DeliveryState.Cancelled,
            (7 or 13 or 14, _) => DeliveryState.Superseded,
            (4 or 8 or 10 or 253, _) => DeliveryState.Rejected,
            (251 or 252, _) => DeliveryState.Unsupported,
            (254, _) => DeliveryState.Failed,
            _ => throw Refused.Value($"The status {status} is reserved. It is from 1 to 14, or from 251 to 254."),
        };

    // The end of one event is not the end of a control that goes on in another.
    private DeliveryState StateOf(
        Response posted,
        Control control,
        DeviceEntry entry,
        DateTimeOffset time,
        DateTimeOffset now
    )
    {
        var edition = editions.Of(entry);
        var state = Meaning(posted.Status, edition);
        if (state is not (DeliveryState.Completed or DeliveryState.Cancelled or DeliveryState.Superseded))
        {
            return state;
        }

        var others = controls
            .EventsOf(control, entry, edition, now)
            .Where(other =>
                other is { IsRemainder: true, CancelledAt: null, SupersededAt: null }
                && other.Interval.End > time
                && !other.Mrid.SequenceEqual(posted.Subject)
            )
            .ToList();
        return others.Count == 0 ? state
            : state == DeliveryState.Cancelled || others.Exists(other => other.Interval.Contains(time))
                ? DeliveryState.Delivered
            : DeliveryState.Superseded;
    }
}
