using System.Collections.Concurrent;

namespace Sep2.Iec61850;

public sealed record DataSet(ObjectName Name, IReadOnlyList<ObjectName> Members);

/// <summary>What a device holds, as MMS shows it. It comes from an SCL file or from the device itself.</summary>
public sealed class IedModel
{
    private readonly ConcurrentDictionary<string, string[]> _names = new();

    internal IedModel(IEnumerable<MmsMember> logicalDevices) => Root = new(logicalDevices);

    /// <summary>The IED's name. MMS does not tell it, so it is empty in a discovered model.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>From the file's Communication section, where it has one for this IED.</summary>
    public OsiAddress? Address { get; internal init; }

    /// <summary>Each is named by its domain, and its members are its logical nodes.</summary>
    public IReadOnlyList<MmsMember> LogicalDevices => Root.Members;

    public IReadOnlyList<DataSet> DataSets { get; internal set; } = [];

    /// <summary>Every report control block, under the name that the device gives it.</summary>
    public IEnumerable<ObjectName> ReportControls =>
        from device in LogicalDevices
        from node in device.Type.Members
        from constraint in node.Type.Members
        where constraint.Name is "RP" or "BR"
        from block in constraint.Type.Members
        select new ObjectName(device.Name, $"{node.Name}${constraint.Name}${block.Name}");

    internal MmsType Root { get; }

    /// <summary>The values that SCL gives to single leaves, by their number.</summary>
    internal Dictionary<int, MmsValue> InstanceValues { get; } = [];

    /// <summary>Null if there is no such variable. An empty item stands for the logical device.</summary>
    public MmsType? TypeOf(ObjectName name) => Find(name)?.Type;

    internal bool Has(ObjectName name) => Find(name) is not null;

    internal Slot? Find(ObjectName name)
    {
        var slot = new Slot(Root, 0).Member(name.Domain);
        for (var rest = name.Item.AsSpan(); !rest.IsEmpty && slot is { } parent; )
        {
            var end = rest.IndexOf('$');
            slot = end == rest.Length - 1 ? null : parent.Member(end < 0 ? rest : rest[..end]);
            rest = end < 0 ? [] : rest[(end + 1)..];
        }

        return slot;
    }

    /// <summary>Every variable of a logical device at every level, sorted.</summary>
    internal string[]? NamesIn(string domain) =>
        TypeOf(new(domain, "")) is { } device
            ? _names.GetOrAdd(domain, _ => [.. NamesBelow("", device).Order(StringComparer.Ordinal)])
            : null;

    private static IEnumerable<string> NamesBelow(string prefix, MmsType type) =>
        type.Members.SelectMany(member =>
            NamesBelow($"{prefix}{member.Name}$", member.Type).Prepend(prefix + member.Name)
        );
}
