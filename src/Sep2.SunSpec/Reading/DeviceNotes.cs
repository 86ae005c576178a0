namespace Sep2.SunSpec;

/// <summary>What one device has sent that could not be used. A note holds no value that changes, so there are few. It is safe for concurrent use.</summary>
internal sealed class DeviceNotes
{
    private static readonly string[] EventPoints =
    [
        "Evt",
        "Evt2",
        "EvtVnd1",
        "EvtVnd2",
        "EvtVnd3",
        "EvtVnd4",
        "PrtAlrms",
    ];

    private readonly List<string> _notes = [];

    public IReadOnlyCollection<string> All
    {
        get
        {
            lock (_notes)
            {
                return [.. _notes];
            }
        }
    }

    public void Add(string note)
    {
        lock (_notes)
        {
            if (!_notes.Contains(note))
            {
                _notes.Add(note);
            }
        }
    }

    /// <summary>The value if it is sound. Otherwise it is left out, with a note.</summary>
    public double? Keep(double? value, bool isSound, ModelBlock? block, string what)
    {
        if (value is not null && !isSound)
        {
            Add($"Model {block?.Id} has {what}, which is left out.");
        }

        return isSound ? value : null;
    }

    /// <summary>Notes the values that lack a scale factor, and the events that become no alarm.</summary>
    public void Inspect(ModelBlock block)
    {
        // Zero is what devices leave in a point that they do not use.
        var unusable = block
            .Points.Where(point =>
                point.ScaleFactor is not null
                && block.ExponentOf(point) is null
                && !point.Type.IsAbsent(block.WordsOf(point))
                && block.WordsOf(point).ContainsAnyExcept((ushort)0)
            )
            .Select(point => point.ScaleFactor)
            .Distinct();
        foreach (var factor in unusable)
        {
            Add(
                $"The scale factor {factor} of model {block.Id} is missing or not from -10 to 10, so its values are left out."
            );
        }

        if (EventPoints.Any(name => block[name] > 0) || (block.Id == 802 && block["Evt1"] > 0))
        {
            Add($"Model {block.Id} reports events that raise no alarm here. A scan with --points shows them.");
        }
    }

    /// <summary>Notes the models that are passed over. Meters, and the model 1 before each, are chosen apart.</summary>
    public void Inspect(ModelChain chain)
    {
        void AddFor(IEnumerable<int> ids, string what)
        {
            if (string.Join(", ", ids) is { Length: > 0 } list)
            {
                Add($"{what}: {list}.");
            }
        }

        if (chain.Deviation is { } deviation)
        {
            Add(deviation);
        }

        var known = chain.Models.Where(model =>
            model.Title is not null && model.Id != 1 && !ModelSet.IsMeter(model.Id)
        );
        AddFor(
            chain.Models.Where(model => model.Title is null).Select(model => model.Id).Distinct(),
            "These models are not known, and are skipped"
        );
        AddFor(
            known.CountBy(model => model.Id).Where(id => id.Value > 1).Select(id => id.Key),
            "These models occur more than once, and only the first is used"
        );
    }
}
