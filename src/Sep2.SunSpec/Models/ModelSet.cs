namespace Sep2.SunSpec;

/// <summary>The known models of one device, in the order of its chain.</summary>
internal sealed class ModelSet(IEnumerable<ModelBlock> blocks)
{
    public IReadOnlyList<ModelBlock> Blocks { get; } = [.. blocks];

    /// <summary>Its own AC measurements, from the best model that it has.</summary>
    public ModelBlock? Inverter => this[701] ?? First(111, 113) ?? First(101, 103);

    public ModelBlock? Meter => Blocks.FirstOrDefault(block => IsMeter(block.Id));

    public ModelBlock? this[int id] => First(id, id);

    public static bool IsMeter(int id) => id is (>= 201 and <= 204) or (>= 211 and <= 214);

    private ModelBlock? First(int lowest, int highest) =>
        Blocks.FirstOrDefault(block => block.Id >= lowest && block.Id <= highest);
}
