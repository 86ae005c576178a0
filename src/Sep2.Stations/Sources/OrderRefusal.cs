namespace Sep2.Stations;

internal enum OrderFault
{
    ReadOnly,

    /// <summary>The group cannot take this value.</summary>
    OutOfRange,

    /// <summary>The group can take no such order at present.</summary>
    Blocked,

    /// <summary>The store did not take the order.</summary>
    NotStored,
}

/// <summary>Why an order was refused.</summary>
internal sealed record OrderRefusal(OrderFault Fault, string Reason)
{
    /// <returns>Null if the order succeeds.</returns>
    public static async Task<OrderRefusal?> OfAsync(Func<Task> order)
    {
        try
        {
            await order();
            return null;
        }
        catch (Exception e) when (e is FleetException or StoreException)
        {
            var fault = e switch
            {
                FleetException { Refusal: Refusal.Invalid } => OrderFault.OutOfRange,
                FleetException => OrderFault.Blocked,
                _ => OrderFault.NotStored,
            };
            return new(fault, e.Message.TrimEnd('.'));
        }
    }
}
