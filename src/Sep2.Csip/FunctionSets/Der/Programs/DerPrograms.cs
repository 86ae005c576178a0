namespace Sep2.Csip;

/// <summary>A device's DERPrograms and their default controls.</summary>
internal sealed class DerPrograms(Publications publications, ModeWriter modes, Mrids mrids, CsipOptions options)
    : IItems<DeviceEntry, PublishedProgram>
{
    public static string VersionOf(IEnumerable<PublishedProgram> programs) =>
        string.Join(
            ";",
            programs.Select(program => $"{program.Key}/{program.Primacy}/{program.Group?.Name}/{!program.HasDefault}")
        );

    /// <summary>
    /// Under strict CSIP-AUS the device's own program is listed only while it is in use or the only one. It keeps its
    /// URI and its subscriptions meanwhile.
    /// </summary>
    public IReadOnlyList<PublishedProgram> Listed(Place at)
    {
        var all = publications.Of(at.Device!, at.Call.Edition, at.Call.Now).Programs;
        return options.IsStrict(at.Call.Edition) && all.Length > 1
            ? Array.FindAll(all, program => !program.IsUnused)
            : all;
    }

    /// <summary>
    /// Under strict CSIP-AUS the device's own program leaves the list unannounced when its last event ends. So each
    /// change to its events is notified, since a client may have seen it go.
    /// </summary>
    public string VersionOfList(IReadOnlyList<PublishedProgram> listed, Edition edition) =>
        options.IsStrict(edition) && listed is [{ Group: null } own, _, ..]
            ? $"{VersionOf(listed)}/{own.Events.Version()}"
            : VersionOf(listed);

    public ValueTask<Slice<PublishedProgram>> ListAsync(Place<DeviceEntry> list, Page page) =>
        new(page.Of(Listed(list)));

    public ValueTask<PublishedProgram?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name)
    {
        var publication = publications.Of(list.Device!, list.Call.Edition, list.Call.Now);

        list.Call.Series = publication.Series;

        return new(Key.TryParse(name.Span, out var key) ? publication.Find(key) : null);
    }

    public string NameOf(PublishedProgram item) => item.Key.ToString();

    public ValueTask<Resource> ShowAsync(Place<PublishedProgram> at) =>
        new(
            new DERProgram
            {
                MRID = at.Subject.Group is { } group
                    ? mrids.Of(DerMrids.GroupProgram, group.Key)
                    : mrids.Of(DerMrids.OwnProgram, at.Device!.Key),
                Description = at.Subject.Group is { } named
                    ? named.Name ?? named.Id.ToString()
                    : at.Device!.Device.Id.ToString(),
                Version = (ushort)(at.Subject.Group?.Changed.Sequence ?? 0),
                Primacy = at.Subject.Primacy,
            }
        );

    public DefaultDERControl ShowDefault(Place<PublishedProgram> at)
    {
        var program = at.Subject;
        var device = at.Device!.Device;
        var wire = modes.DefaultOf(
            program.Default,
            at.Call.Edition,
            DerFunctionSet.ProgramHref(device.Key, program.Key)
        );

        // Some clients notice a change only by the mRID, and others only by the version.
        wire.MRID = DefaultMridOf(program, device.Key);
        wire.Version = (ushort)Math.Max(program.Sequence, device.Changed.Sequence);
        if (options.OptionalResources && at.Call.Edition == Edition.Sep2023)
        {
            wire.ReplyTo = ResponseFunctionSet.ReplyTo;
            wire.ResponseRequired = [0x03];
        }

        return wire;
    }

    public byte[] DefaultMridOf(PublishedProgram program, Key device) =>
        mrids.Of(DerMrids.DefaultControl, program.Group?.Key ?? device, program.Default.ToString());
}
