namespace Sep2.Iec61850;

/// <summary>The values of a served model, leaf by leaf, and which of them changed.</summary>
internal sealed class ValueStore(IedModel model)
{
    private readonly MmsValue?[] _leaves = new MmsValue?[model.Root.LeafCount];

    public List<(int Leaf, Triggers Triggers)> Changes { get; } = [];

    public MmsValue Get(Slot slot)
    {
        if (slot.IsLeaf)
        {
            return _leaves[slot.First]
                ?? model.InstanceValues.GetValueOrDefault(slot.First)
                ?? slot.Type.Traits?.Initial
                ?? slot.Type.Zero;
        }

        var items = new MmsValue[slot.Count];
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = Get(slot[i]);
        }

        return new(slot.Type.Kind, 0, items);
    }

    public MmsValue? Get(ObjectName name) => model.Find(name) is { } slot ? Get(slot) : null;

    /// <summary>Does nothing where the model lacks the variable, as each dialect lacks some.</summary>
    public void Set(ObjectName name, MmsValue value) => Set(model.Find(name), value);

    public void Set(Slot? place, MmsValue value)
    {
        if (place is { IsLeaf: true } leaf)
        {
            var triggers =
                (leaf.Type.Traits?.Triggers ?? Triggers.None)
                & (value.Equals(Get(leaf)) ? Triggers.DataUpdate : ~Triggers.None);
            _leaves[leaf.First] = value;
            if (triggers != Triggers.None)
            {
                Changes.Add((leaf.First, triggers));
            }
        }
        else if (place is { } slot)
        {
            for (var i = 0; i < slot.Count; i++)
            {
                Set(slot[i], value.Items[i]);
            }
        }
    }

    /// <summary>Sets a status or measurand with its quality, and stamps it if either changed. No value means invalid.</summary>
    public void SetStatus(ObjectName dataObject, string attribute, MmsValue? value, DateTimeOffset now)
    {
        var quality = Qualities.Encode(value is null ? MeasuredQuality.Invalid : MeasuredQuality.Good);
        if (
            model.Find(dataObject / attribute) is { } slot
            && (
                !Get(slot).Equals(value ?? slot.Type.Zero)
                || !quality.Equals(Get(dataObject / "q"))
                || Get(dataObject / "t")?.Raw == 0
            )
        )
        {
            Set(slot, value ?? slot.Type.Zero);
            Set(dataObject / "q", quality);
            Set(dataObject / "t", MmsValue.Of(now));
        }
    }
}
