namespace Sep2.Fleet;

/// <summary>Intervals of one component that have applied. The rows of a component sort by their end.</summary>
/// <param name="Component">Its position in the tariff.</param>
/// <param name="End">In Unix seconds.</param>
/// <param name="Intervals">Packed by <see cref="PriceFormat"/>.</param>
[StoredAs("priceHistory")]
public sealed record PriceHistory(Key Tariff, int Component, long End, byte[] Intervals) : ArchivedRecord
{
    internal const string Folder = "price/";

    public override string Path() => FolderOf(Tariff, Component) + SeriesHistory.PositionOf(End);

    internal static string FolderOf(Key tariff, int component) => $"{Folder}{tariff}-{component:x2}/";
}
