using System.Text;

namespace Sep2.Csip;

/// <summary>Those of a device's programs that are assigned together.</summary>
/// <param name="Name">The groups' <c>fsa</c>, or null for the device's own program and the groups that give none.</param>
internal sealed record ProgramSet(string? Name, byte[] Mrid, IReadOnlyList<PublishedProgram> Programs)
{
    public string Version => string.Join(";", Programs.Select(program => program.Key).Order());
}

/// <summary>A device's FunctionSetAssignments. There is always one, since every device has a program of its own.</summary>
internal sealed class Assignments(ProgramIndex programIndex, DerPrograms programs, Mrids mrids, CsipOptions options)
    : IItems<DeviceEntry, ProgramSet>
{
    public static readonly MridKind MridKind = new(5);

    public ValueTask<Slice<ProgramSet>> ListAsync(Place<DeviceEntry> list, Page page) => new(page.Of(Of(list)));

    public ValueTask<ProgramSet?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(Of(list).Find(set => name.Span.SequenceEqual(NameOf(set))));

    public string NameOf(ProgramSet item) =>
        item.Name is null ? "0" : Key.DerivedFrom(Encoding.UTF8.GetBytes(item.Name)).ToString();

    public ValueTask<Resource> ShowAsync(Place<ProgramSet> at) =>
        new(
            new FunctionSetAssignments
            {
                MRID = at.Subject.Mrid,
                Description = at.Subject.Name,
                Version = (ushort)LastReassignment(at.Device!),
            }
        );

    public string VersionOfList(Place<DeviceEntry> at) =>
        $"{LastReassignment(at.Subject)}/{string.Join("/", Of(at).Select(set => $"{NameOf(set)}={set.Version}"))}";

    private long LastReassignment(DeviceEntry entry) =>
        programIndex.Of(entry).Reassignments.Select(change => change.Sequence).Append(0).Max();

    private List<ProgramSet> Of(Place<DeviceEntry> at)
    {
        var listed = programs.Listed(at);

        // Under strict CSIP-AUS the device's own program comes and goes, so it joins whichever list the client polls.
        var inEverySet = options.IsStrict(at.Call.Edition) && listed is [{ Group: null }, _, ..] ? 1 : 0;
        return
        [
            .. listed
                .Skip(inEverySet)
                .GroupBy(program => program.Group?.Fsa)
                .Select(together => new ProgramSet(
                    together.Key,
                    mrids.Of(MridKind, at.Subject.Key, together.Key),
                    [.. listed.Take(inEverySet), .. together]
                ))
                .OrderByDescending(set => Convert.ToHexString(set.Mrid), StringComparer.Ordinal),
        ];
    }
}
