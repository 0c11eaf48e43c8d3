VIEWS=["auto"]
