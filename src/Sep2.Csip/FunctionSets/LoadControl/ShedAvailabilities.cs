namespace Sep2.Csip;

/// <summary>What a device says that it could shed. It has one LoadShedAvailability for each of its programs, and one for any.</summary>
internal sealed class ShedAvailabilities(LoadPrograms programs, ClientParts parts, PollRates rates)
    : IItems<DeviceEntry, ShedAvailability>
{
    private const string AnyProgram = "0";

    public void Declare(Node<DeviceEntry> device)
    {
        var (list, item) = device.List("lsl", typeof(LoadShedAvailability), this);
        list.Polled(rates.Of(null))
            .When(at =>
                EndDevices.IsEnabledDer(at) && SepXml.Supports(at.Call.Edition, typeof(LoadShedAvailabilityList))
            )
            .LinkedWhen(IsWanted)
            .Takes<LoadShedAvailability>(Methods.Post, AddAsync);
        item.Takes<LoadShedAvailability>(Methods.Put, (at, put, body) =>
                parts.ReplaceAsync(at, body, Read(at, put, at.Subject.Program))
            )
            .Deleted(at => parts.DeleteAsync<ShedAvailability>(at, part => part.Program == at.Subject.Program));

        // 2013 has one in place of the list.
        device
            .Single("ls", at => Stored(at).Find(part => part.Program is null) is { } part ? Show(part) : null)
            .When(at => EndDevices.IsEnabledDer(at) && at.Call.Edition == Edition.Sep2013)
            .LinkedWhen(IsWanted)
            .Takes<LoadShedAvailability>(Methods.Put, (at, put, body) =>
                parts.ReplaceAsync(at, body, Read(at, put, program: null))
            );
        device.Subscribed(at => IsWanted(at) ? "lsl" : "");
    }

    public ValueTask<Slice<ShedAvailability>> ListAsync(Place<DeviceEntry> list, Page page) =>
        new(page.Of(Stored(list)));

    public ValueTask<ShedAvailability?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(Stored(list).Find(part => name.Span.SequenceEqual(NameOf(part))));

    public string NameOf(ShedAvailability item) => item.Program?.ToString() ?? AnyProgram;

    public ValueTask<Resource> ShowAsync(Place<ShedAvailability> at) => new(Show(at.Subject));

    private static string ProgramHref(Key device, Key program) =>
        $"{Hrefs.EndDevice(device)}/{LoadControlFunctionSet.Segment}/{program}";

    private static LoadShedAvailability Show(ShedAvailability part) =>
        new()
        {
            AvailabilityDuration = part.DurationSeconds,
            DemandResponseProgramLink = part.Program is { } program
                ? new() { Href = ProgramHref(part.Device, program) }
                : null,
            SheddablePercent = (ushort?)((decimal?)part.SheddablePct * 100),
            SheddablePower = part.SheddableW is { } watts ? WireValues.PowerOf((decimal)watts) : null,
        };

    private static ShedAvailability Read(Place at, LoadShedAvailability posted, Key? program) =>
        new(at.Device!.Key, program)
        {
            DurationSeconds = posted.AvailabilityDuration,
            SheddablePct =
                posted.SheddablePercent > 10_000
                    ? throw Refused.Value(
                        $"The sheddablePercent is {posted.SheddablePercent}, but 10000 is all of the load."
                    )
                    : posted.SheddablePercent / 100.0,
            SheddableW = posted.SheddablePower is { } power
                ? (double)Math.Abs(WireValues.Scaled(power.Value, power.Multiplier, "sheddablePower"))
                : null,
        };

    private bool IsWanted(Place at) => programs.Of(at.Device!).Any();

    private bool IsCurrent(ShedAvailability part, DeviceEntry entry) =>
        part.Program is null || programs.Of(entry).Any(program => program.Key == part.Program);

    private List<ShedAvailability> Stored(Place at) =>
        [
            .. at.Device!.Parts<ShedAvailability>()
                .Where(part => IsCurrent(part, at.Device))
                .OrderBy(NameOf, StringComparer.Ordinal),
        ];

    private Task<Outcome> AddAsync(Place<DeviceEntry> at, LoadShedAvailability posted, Body body)
    {
        var said = Read(at, posted, ProgramOf(at.Subject, posted.DemandResponseProgramLink));
        return parts.CommitAsync(at, body, (change, entry) =>
        {
            var known = entry.Parts<ShedAvailability>().ToList();
            known.FindAll(part => !IsCurrent(part, entry)).ForEach(change.Delete);
            change.Overwrite(said);
            var href = $"{at.Href}/{NameOf(said)}";
            return known.Exists(part => part.Program == said.Program) ? Outcome.Replaced(href) : Outcome.Created(href);
        });
    }

    private Key? ProgramOf(DeviceEntry entry, Link? link)
    {
        if (link is null)
        {
            return null;
        }

        var named = Subscriptions.PathOf(link.Href);
        return programs
            .Of(entry)
            .FirstOrDefault(program =>
                named.EndsWith($"/{LoadControlFunctionSet.Segment}/{program.Key}", StringComparison.Ordinal)
            )
            ?.Key
            ?? throw Refused.Value("The DemandResponseProgramLink names no program of this device.");
    }
}
