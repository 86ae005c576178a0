namespace Sep2.SunSpec;

/// <summary>Stores a curve beside the active one and then switches over, so that the device never follows half of it.</summary>
internal static class CurvePlanner
{
    public const int AdoptionCompleted = 1;
    public const int AdoptionFailed = 2;

    public static void Plan(WritePlan plan, CurveModel model, ModelBlock block, Curve? curve, Reversion? reversion)
    {
        if (curve is null)
        {
            plan.Add(block, model.Enable, 0);
            return;
        }

        var active = model.ActiveSlot(block);
        var slot = Enumerable
            .Range(1, (int)(block["NCrv"] ?? 0))
            .TakeWhile(index => block.Find(model.Prefix(index) + "ActPt") is not null)
            .Where(index =>
                block[model.Prefix(index) + "ReadOnly"] != 1
                && index != block["RvrtCrv"]
                && (index != active || !model.Adopts)
            )
            .OrderBy(index => index == active)
            .FirstOrDefault();
        plan.Fault =
            slot == 0 ? $"Model {block.Id} has no curve that may be written."
            : !(curve.Points.Count <= block["NPt"])
                ? $"The device takes curves of up to {block["NPt"] ?? 0} points, not {curve.Points.Count}."
            : !model.Bases.Contains(curve.Base) ? $"Model {block.Id} has no curve in percent of {curve.Base}."
            : null;
        if (plan.Fault is not null)
        {
            return;
        }

        // Devices keep curves in flash, so one that is already active is not stored again.
        plan.Arm(block, "RvrtTms", reversion);
        if (!model.Store(block, active, curve).All(value => Holds(block, value.Name, value.Value)))
        {
            Switch(plan, model, block, slot, curve);
        }

        plan.Add(block, model.Enable, 1);
    }

    private static void Switch(WritePlan plan, CurveModel model, ModelBlock block, int slot, Curve curve)
    {
        foreach (var (name, value) in model.Store(block, slot, curve))
        {
            plan.Add(block, name, value);
        }

        plan.Add(
            block,
            model.Adopts ? "AdptCrvReq" : "ActCrv",
            slot,
            model.Adopts ? StepKind.Trigger : StepKind.WriteAndCheck
        );
        if (model.Adopts)
        {
            // The result may be left from an earlier adoption, so the active curve is checked too.
            foreach (var (name, value) in model.Store(block, 1, curve).Prepend(("AdptCrvRslt", AdoptionCompleted)))
            {
                plan.Add(block, name, value, StepKind.Check);
            }
        }
    }

    private static bool Holds(ModelBlock block, string name, double value) =>
        block.Find(name) is { } point
        && block.Encode(point, value) is { } words
        && block.WordsOf(point).SequenceEqual(words);
}
