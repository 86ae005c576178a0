namespace Sep2.SunSpec;

/// <summary>Stores values beside the active ones and then switches over, so that the device never follows half of them.</summary>
internal sealed class SlotPlanner(WritePlan plan, ModelBlock block)
{
    private const string Timer = "RvrtTms";

    private readonly SlotLayout _layout = SlotLayout.Of(block.Id)!;

    /// <summary>What the device runs now, with its enable.</summary>
    public static Dictionary<string, double> OwnPoints(ModelBlock block)
    {
        var layout = SlotLayout.Of(block.Id)!;
        var points = layout.ActiveValues(block);

        // What runs under a timer is somebody's command, and must never be replayed.
        points[layout.Enable] = block[layout.Enable] == 1 && !(block[Timer] > 0) ? 1 : 0;
        return points;
    }

    /// <summary>The values that stay where an order has no word for them: the device's own, or else the active ones.</summary>
    public Dictionary<string, double> Baseline(OwnSettings? own) =>
        own?[_layout.Enable] is null
            ? _layout.ActiveValues(block)
            : own.Points.Where(point => point.Key != _layout.Enable).ToDictionary();

    public void Set(IReadOnlyDictionary<string, double> values, Reversion? reversion)
    {
        plan.Arm(block, Timer, reversion);

        // Devices keep curves in flash, so one that is already active is not stored again.
        var active = _layout.Prefix(_layout.ActiveSlot(block));
        if (!values.All(value => Holds(active + value.Key, value.Value)))
        {
            Activate(values);
        }

        plan.Add(block, _layout.Enable, 1, StepKind.Enable);
    }

    /// <summary>Goes back to what the device ran before, or switches the mode off if it ran nothing.</summary>
    public void Release(OwnSettings? own)
    {
        if (own?[_layout.Enable] == 1)
        {
            Set(Baseline(own), null);
        }
        else
        {
            plan.Add(block, _layout.Enable, 0);
        }
    }

    private void Activate(IReadOnlyDictionary<string, double> values)
    {
        var slot = _layout.FreeSlot(block);
        if (slot == 0)
        {
            plan.Fault ??= $"Model {block.Id} has no curve that may be written.";
            return;
        }

        var ordered = values.OrderBy(value => block.Find(_layout.Prefix(slot) + value.Key)?.Offset).ToList();
        ordered.ForEach(value => plan.Add(block, _layout.Prefix(slot) + value.Key, value.Value));
        plan.Add(block, _layout.Request, slot, _layout.Adopts ? StepKind.Trigger : StepKind.Value);
        if (_layout.Result is { } result)
        {
            // The result may be left from an earlier adoption, so the active values are checked too.
            plan.Add(block, result, SlotLayout.AdoptionCompleted, StepKind.Check);
            ordered.ForEach(value => plan.Add(block, _layout.Prefix(1) + value.Key, value.Value, StepKind.Check));
        }
    }

    private bool Holds(string name, double value) =>
        block.Find(name) is { } point
        && block.Encode(point, value) is { } words
        && block.WordsOf(point).SequenceEqual(words);
}
