using static Sep2.Admin.Wording;

namespace Sep2.Admin;

/// <summary>Prices as the console's pages put them.</summary>
internal static class PriceWording
{
    public static string NameOf(Id<PriceComponent> component, PriceKind kind) =>
        component == PricesBody.MainComponent ? Words(kind) : $"{Words(kind)} ({component})";

    public static string TextOf(PriceView price, Currency currency)
    {
        string Amount(PriceBlock block)
        {
            var money = $"{block.Amount.ToString("#,0.00#######", Language.Current.Numbers)}\u00a0{currency}";
            return price.Kind == PriceKind.Daily ? T("{0} a day", money) : $"{money}/kWh";
        }

        return string.Join(
            "; ",
            price.Price.Price.Blocks.Select(block =>
                block.FromKWh == 0 ? Amount(block) : T("{0} above {1} kWh", Amount(block), Number(block.FromKWh))
            )
        );
    }
}
